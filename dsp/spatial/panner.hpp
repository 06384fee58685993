#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "dsp/core/direction.hpp"

namespace tutti::dsp::spatial {

/// Turns a place into gains. Immutable, so any thread may use it.
class Panner {
 public:
  virtual ~Panner() = default;

  /// Overwrites `gains`, one for each speaker or component. `spread` runs from a point, 0, to all round, 1.
  virtual void pan(Direction source, double spread, std::span<float> gains) const = 0;
};

/// The speakers are at distance 1. A source inside them widens until, in the middle, it is all round, so that
/// it can cross the room without a jump.
inline double spread_inside(Direction source, double spread) {
  return 1 - (1 - spread) * std::clamp(source.distance, 0.0, 1.0);
}

inline void normalise_power(std::span<float> gains) {
  float power = 0;
  for (const float gain : gains) power += gain * gain;
  const float amplitude = std::sqrt(power);
  for (float& gain : gains) gain /= amplitude;
}

}  // namespace tutti::dsp::spatial
