#pragma once

#include "dsp/chaos/glides.hpp"
#include "dsp/chaos/shaping.hpp"
#include "dsp/core/filters.hpp"
#include "dsp/core/parameter.hpp"

namespace tutti::dsp::chaos {

/// The last stage of an oscillator: it takes out DC and rumble, then applies a low-pass and a level.
class Outlet {
 public:
  enum Control { cutoff, resonance, amplitude, controls };

  /// A voice's table begins with these.
  static std::vector<Parameter> parameters(float initial_cutoff, float initial_amplitude) {
    return {number("cutoff", {20, 20000, initial_cutoff, "Hz", Curve::exponential},
                   "Frequency of the low-pass on the sound."),
            number("resonance", {0.5, 10, Svf::butterworth, "", Curve::exponential}, "Q of the low-pass."),
            number("amplitude", {0, 1, initial_amplitude, "", Curve::squared},
                   "Level of the sound, also into whatever it drives.")};
  }

  explicit Outlet(double rate) : rate_(rate), glides_(rate, controls), first_(rate), second_(rate) {}

  void set(int control, float value) { glides_.set(control, value); }
  void settle() { glides_.settle(); }

  void reset() {
    settle();
    first_.reset();
    second_.reset();
    low_pass_.reset();
  }

  float operator()(float in) {
    if (glides_.advance()) low_pass_.tune(glides_[cutoff], glides_[resonance], rate_);
    // The limit comes before the second blocker, which removes the DC that it can make.
    const float low = soft_limit(low_pass_(static_cast<float>(first_(in))).low);
    return static_cast<float>(second_(glides_[amplitude] * low));
  }

 private:
  double rate_;
  Glides glides_;
  DcBlocker first_;
  DcBlocker second_;
  Svf low_pass_;
};

}  // namespace tutti::dsp::chaos
