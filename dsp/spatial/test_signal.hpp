#pragma once

#include <array>
#include <vector>

#include "dsp/core/random.hpp"
#include "dsp/core/smoothed.hpp"
#include "dsp/core/voice.hpp"

namespace tutti::dsp::spatial {

/// Bursts of pink noise that walk the speakers, one each second, at −20 dBFS. Audio thread.
class TestSignal {
 public:
  /// `channels`, from 0, are the stops of the walk.
  TestSignal(double rate, std::vector<int> channels);

  /// Above 0 the walk starts at the first speaker.
  void set_level(float level);
  /// From the next burst on it stays on that channel, or with −1 walks on.
  void hold(int channel) { held_ = channel; }

  /// Makes the next block, and posts the channel, from 1, of a burst that starts in it.
  void render(int frames, Notices& notices);
  /// Whether that block has any sound for `channel`.
  bool sounds_in(int channel) const { return sounding_ && channel == channel_; }
  const std::array<float, quantum>& block() const { return block_; }
  void reset();

 private:
  struct Pole {
    float feedback;
    float gain;
    float state = 0;
  };

  float pink();

  std::vector<int> channels_;
  int period_;
  int edge_;
  std::vector<Pole> poles_;
  Random random_{0};
  Smoothed level_;
  std::array<float, quantum> block_{};
  int held_ = -1;
  int channel_ = 0;
  size_t step_ = 0;
  int position_ = 0;  ///< In the period.
  bool sounding_ = false;
};

}  // namespace tutti::dsp::spatial
