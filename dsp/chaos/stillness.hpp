#pragma once

#include "dsp/chaos/systems.hpp"

namespace tutti::dsp::chaos {

/// Tells when a system should be started again. Noise alone is not enough, since the point where it lies may
/// attract it, or let go too slowly.
class Stillness {
 public:
  void coefficients_changed() { untried_ = true; }

  /// Call with each step. True once it has lain still for `patience` steps, and a silent trial shows that
  /// from its start it would keep moving. Settings that are simply dead thus stay silent, and do not tick.
  bool needs_restart(const Point& point, int patience, const System& system,
                     const Coefficients& coefficients);

 private:
  Point anchor_{};
  int steps_ = 0;
  bool untried_ = true;
};

}  // namespace tutti::dsp::chaos
