#pragma once

#include <cmath>
#include <utility>

#include "dsp/chaos/systems.hpp"

namespace tutti::dsp::chaos {

/// Tells when a system should be started again: it lies still, and its coefficients have changed since it
/// last started. Noise alone is not enough, since the point where it lies may attract it, or let go too
/// slowly.
class Stillness {
 public:
  void coefficients_changed() { changed_ = true; }

  /// Call with each step.
  bool needs_restart(const Point& point, int patience) {
    constexpr float motion = 0.02F;
    if (std::abs(point[0] - anchor_[0]) + std::abs(point[1] - anchor_[1]) > motion) {
      anchor_ = point;
      steps_ = 0;
    }
    if (steps_ < patience) {
      ++steps_;
      return false;
    }
    if (!std::exchange(changed_, false)) return false;
    steps_ = 0;
    return true;
  }

 private:
  Point anchor_{};
  int steps_ = 0;
  bool changed_ = false;
};

}  // namespace tutti::dsp::chaos
