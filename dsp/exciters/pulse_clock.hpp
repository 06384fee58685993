#pragma once

#include <cmath>
#include <optional>

#include "dsp/exciters/drift.hpp"
#include "dsp/exciters/strands.hpp"

namespace tutti::dsp::exciters {

/// Times a train of pulses more finely than a sample. Its pitch drifts, so that outputs never lock together.
class PulseClock {
 public:
  static Parameter drift_parameter(float cents) {
    return number("drift", {0, 100, cents, "cents", Curve::squared},
                  "Each output's pitch wanders by up to this.");
  }

  explicit PulseClock(const Birth& birth)
      : rate_(birth.rate), drift_(derive_seed(birth.seed, "drift")), phase_(1 - birth.stagger) {}

  /// Sets the pace of the next `frames`.
  void pace(double frequency, double drift_cents, size_t frames) {
    const double stray = 2 * drift_.next(turns_a_second * static_cast<double>(frames) / rate_) - 1;
    step_ = std::min(0.49, frequency * std::exp2(stray * drift_cents / 1200) / rate_);
  }

  /// Moves on by one frame. If a pulse fell due, returns how many frames ago, from 0 to 1.
  std::optional<double> tick() {
    const double phase = std::exchange(phase_, phase_ + step_);
    if (phase < 1) return {};
    --phase_;
    return std::min(1.0, (phase - 1) / step_);
  }

 private:
  static constexpr double turns_a_second = 1.5;

  double rate_;
  Drift drift_;
  double phase_;
  double step_ = 0;
};

}  // namespace tutti::dsp::exciters
