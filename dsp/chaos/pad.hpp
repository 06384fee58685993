#pragma once

#include "dsp/chaos/burst.hpp"
#include "dsp/chaos/glides.hpp"
#include "dsp/chaos/plate.hpp"
#include "dsp/chaos/string.hpp"

namespace tutti::dsp::chaos {

/// One pad of the Ambi-Drum. What hits it rings the top plate and, past a threshold, plucks the string, which
/// rings the bottom plate.
class Pad {
 public:
  struct Settings {
    double freq;
    double detune;  ///< Of the bottom plate from the octave, in Hz.
    float threshold;
    float burst;
    float hardness;
    float top_decay;
    float top_level;
    float string_decay;
    float string_damping;
    float string_level;
    float bottom_decay;
    float bottom_level;
  };

  explicit Pad(const Setup& setup);

  void set(const Settings& settings);
  void strike(float velocity);

  /// `in` is the pad's microphone, or null. Returns the level of a hit that plucked the string, or 0.
  float render(const float* in, float* out, int frames);

  bool at_rest() const;
  void reset();

 private:
  enum Level { top, string, bottom, levels };

  void pluck(float level);
  void listen(float in);

  Setup setup_;
  Settings settings_{};
  Glides levels_;
  DcBlocker blocker_;
  DcBlocker out_blocker_;  ///< Each strike pushes the same way, so a roll would leave an offset.
  float last_ = 0;
  Plate top_;
  Burst burst_;
  String string_;
  Plate bottom_;
  float bottom_coupling_ = 0;

  int rise_frames_;
  int deaf_frames_;
  float peak_fall_;
  float peak_ = 0;    ///< Of the microphone, falling.
  float recent_ = 0;  ///< The same, slow to rise: what a new hit has to stand out from.
  float recent_pull_;
  int since_hit_ = 0;
  float loudest_ = 0;  ///< Since the hit began.
  float hit_ = 0;      ///< To be reported.
};

}  // namespace tutti::dsp::chaos
