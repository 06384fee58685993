#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tutti::dsp::mass {

/// Two one-pole filters in a row. Its velocity never jumps, so a point that it drives can bow a string
/// from positions that arrive in steps. An impulse comes out as a smooth pulse of the same area.
class Lag {
 public:
  /// A step is nine tenths done after `samples`.
  explicit Lag(double samples) : speed_(-std::expm1(-4 / samples)) {}

  /// The height of the pulse that a unit impulse becomes.
  static double impulse_peak(double samples) { return std::min(1.0, 4 / (std::numbers::e * samples)); }

  double operator()(double target) {
    first_ += speed_ * (target - first_);
    second_ += speed_ * (first_ - second_);
    return second_;
  }
  void reset(double value = 0) { first_ = second_ = value; }

 private:
  double speed_;
  double first_ = 0;
  double second_ = 0;
};

}  // namespace tutti::dsp::mass
