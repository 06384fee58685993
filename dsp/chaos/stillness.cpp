#include "dsp/chaos/stillness.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tutti::dsp::chaos {
namespace {

bool apart(const Point& a, const Point& b) { return std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) > 0.02F; }

bool keeps_moving(const System& system, const Coefficients& coefficients) {
  // The cap holds a trial to about a tenth of a millisecond.
  const int half = std::min(4 * system.patience, 2048);
  State state = system.start;
  Point halfway{};
  for (int step = 0; step < 2 * half; ++step) {
    state = system.step(state, coefficients);
    if (!system.holds(state)) return false;
    if (step == half) halfway = system.view(state, coefficients);
    if (step > half && apart(system.view(state, coefficients), halfway)) return true;
  }
  return false;
}

}  // namespace

bool Stillness::needs_restart(const Point& point, int patience, const System& system,
                              const Coefficients& coefficients) {
  if (apart(point, anchor_)) {
    anchor_ = point;
    steps_ = 0;
  }
  if (++steps_ < patience) return false;
  steps_ = 0;
  return std::exchange(untried_, false) && keeps_moving(system, coefficients);
}

}  // namespace tutti::dsp::chaos
