#pragma once

#include <cmath>
#include <utility>

#include "dsp/core/random.hpp"

namespace tutti::dsp::exciters {

/// Eases from one random value between 0 and 1 to the next.
class Drift {
 public:
  explicit Drift(uint64_t seed = 0)
      : random_(seed), phase_(random_.uniform()), from_(random_.uniform()), to_(random_.uniform()) {}

  /// Moves on by so many turns, and returns the value there.
  double next(double turns) {
    for (phase_ += turns; phase_ >= 1; --phase_) from_ = std::exchange(to_, random_.uniform());
    return std::lerp(from_, to_, phase_ * phase_ * (3 - 2 * phase_));
  }

 private:
  Random random_;
  double phase_;
  double from_;
  double to_;
};

/// The frequency that lies `fraction` of the way from `low` to `high`, in octaves.
inline double octave_between(double low, double high, double fraction) {
  return low * std::pow(high / low, fraction);
}

}  // namespace tutti::dsp::exciters
