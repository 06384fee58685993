#pragma once

#include "dsp/chaos/fixed_rate.hpp"
#include "dsp/chaos/orbit.hpp"
#include "dsp/core/filters.hpp"

namespace tutti::dsp::chaos {

/// A pluck: a dying burst of the Hindmarsh-Rose variation, where Karplus and Strong have noise.
class Burst {
 public:
  static Parameter length_parameter() {
    return number("burst", {0.005, 2, 0.06, "s", Curve::exponential},
                  "Time for the chaotic burst that excites a string to fall by 60 dB. Long ones bow it.");
  }
  static Parameter hardness_parameter() {
    return number("hardness", {0, 1, 0.4}, "Brightness of the bursts to come.");
  }

  explicit Burst(const Setup& setup)
      : rate_(setup.rate), playhead_(Orbit(Model::hindmarsh_rose_variation, setup.seed, edge_of_chaos)) {}

  void fire(float level, double seconds, double hardness) {
    level_ = std::max(level_, level);
    fade_ = static_cast<float>(std::exp(-ln_1000 / (seconds * rate_)));
    tone_.tune(300 * std::pow(16.0, hardness), Svf::butterworth, rate_);
  }

  bool over() const { return level_ == 0; }

  float next() {
    if (over()) return 0;
    playhead_.advance(tick_rate / rate_);
    // The oscillator swings about a point above zero. That push gives the string its fundamental.
    const float out = tone_(level_ * (playhead_.at(0) + 0.5F)).low;
    level_ *= fade_;
    if (level_ < 1e-6F && std::abs(out) < 1e-6F) level_ = 0;
    return out;
  }

 private:
  double rate_;
  Playhead playhead_;
  Svf tone_;
  float level_ = 0;
  float fade_ = 0;
};

}  // namespace tutti::dsp::chaos
