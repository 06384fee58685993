#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "dsp/core/filters.hpp"

namespace tutti::dsp::modal {

/// The force of a strike: an impulse through two one-pole low-passes. Its spectrum has no gaps in which a
/// mode could go missing, as a half sine's has, and its area is the same at every sample rate.
class Mallet {
 public:
  /// The corner goes from `softest` Hz at hardness 0 to the top of hearing at 1.
  static double corner(double hardness, double softest) {
    return softest * std::pow(20'000 / softest, hardness);
  }
  /// The part of what it holds that each stage passes on in a sample.
  static float flow(double corner, double rate) {
    return static_cast<float>(-std::expm1(-two_pi * corner / rate));
  }
  /// About how high a unit impulse takes a mode: its ringing, and its give under the force's own peak.
  static double response(double corner, double frequency) {
    const double ratio = frequency / corner;
    return (1 + ratio / std::numbers::e) / (1 + ratio * ratio);
  }

  void strike(float impulse, float flow) {
    head_ += impulse;
    flow_ = flow;
    spent_ = 1e-6F * (head_ + felt_);
  }

  /// The next sample, with `push` for a further impulse.
  float next(float push = 0) {
    head_ += push;
    const float inward = flow_ * head_;
    head_ -= inward;
    felt_ += inward;
    const float force = flow_ * felt_;
    felt_ -= force;
    return force;
  }

  void add_to(std::span<float> force) {
    for (size_t t = 0; t < force.size() && touching(); ++t) force[t] += next();
    if (!touching()) lift();
  }

  bool touching() const { return head_ + felt_ > spent_; }
  void lift() { head_ = felt_ = 0; }

 private:
  // The impulse that each stage has yet to pass on.
  float head_ = 0;
  float felt_ = 0;
  float flow_ = 1;
  float spent_ = 0;
};

/// The impulse of a full strike at evenly spaced hardnesses, chosen so that each peaks alike.
struct StrikeLevels {
  static constexpr int count = 5;
  std::array<float, count> impulse{};

  static double hardness_of(size_t index) { return static_cast<double>(index) / (count - 1); }

  float at(float hardness) const {
    const float position = hardness * (count - 1);
    const int below = std::min(static_cast<int>(position), count - 2);
    const float beyond = position - below;
    return std::pow(impulse[below], 1 - beyond) * std::pow(impulse[below + 1], beyond);
  }
};

}  // namespace tutti::dsp::modal
