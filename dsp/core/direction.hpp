#pragma once

#include <cmath>
#include <numbers>

namespace tutti::dsp {

inline constexpr double radians_per_degree = std::numbers::pi / 180;

/// A place as seen from the middle of the room. Degrees; azimuth 0 is in front and positive is left.
struct Direction {
  double azimuth = 0;
  double elevation = 0;
  double distance = 1;
};

/// The same place with x to the right, y to the front and z upward.
struct Cartesian {
  double x = 0;
  double y = 0;
  double z = 0;
};

inline Direction from_cartesian(double x, double y, double z) {
  return {std::atan2(0 - x, y) / radians_per_degree, std::atan2(z, std::hypot(x, y)) / radians_per_degree,
          std::hypot(x, y, z)};
}

inline Cartesian to_cartesian(Direction direction) {
  const double azimuth = direction.azimuth * radians_per_degree;
  const double elevation = direction.elevation * radians_per_degree;
  const double level = direction.distance * std::cos(elevation);
  return {0 - level * std::sin(azimuth), level * std::cos(azimuth), direction.distance * std::sin(elevation)};
}

}  // namespace tutti::dsp
