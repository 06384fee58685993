#pragma once

#include <cmath>

namespace tutti::dsp::chaos {

/// Leaves -1..1 alone, and bends the rest smoothly into -2..2.
template <typename Real>
Real soft_limit(Real x) {
  return std::abs(x) <= 1 ? x : std::copysign(2 - 1 / std::abs(x), x);
}

/// The Catmull-Rom curve through four successive points, a `fraction` of the way from `b` to `c`.
inline float curve_through(float a, float b, float c, float d, float fraction) {
  const float cubic = 3 * (b - c) + d - a;
  const float square = 2 * a - 5 * b + 4 * c - d;
  return b + 0.5F * fraction * (c - a + fraction * (square + fraction * cubic));
}

}  // namespace tutti::dsp::chaos
