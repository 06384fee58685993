#pragma once

#include "dsp/core/smoothed.hpp"
#include "dsp/grain/grain.hpp"
#include "dsp/grain/sound.hpp"

namespace tutti::dsp::grain {

/// The last few seconds of the voice's input.
class LiveBuffer {
 public:
  /// Grains start up to `frames` in the past, and last up to `longest_grain` frames.
  LiveBuffer(double rate, double frames, double longest_grain);

  void freeze(bool frozen);
  bool frozen() const { return frozen_; }

  /// `in` may be null, for silence.
  void record(const float* in, int frames);

  /// Points a grain `back` frames into the past, wrapped round the buffer, and then `stray` frames further.
  /// It goes back at least so far that it cannot overtake the recording, and is shortened if the buffer is
  /// too short for that. Its age counts from the start of the block just recorded. False if nothing was
  /// recorded there yet.
  bool aim(Grain& grain, double back, double stray) const;

  const Sound& sound() const { return recorder_.sound(); }
  double frames() const { return frames_; }
  void reset();

 private:
  double frames_;
  double longest_grain_;
  Recorder recorder_;
  Smoothed gate_;  ///< Softens the splice where recording stops and resumes.
  bool frozen_ = false;
  int64_t present_ = 0;  ///< The frame at the start of the last block, or at the freeze.
};

}  // namespace tutti::dsp::grain
