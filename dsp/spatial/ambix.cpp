#include "dsp/spatial/ambix.hpp"

#include <array>

#include "dsp/spatial/geometry.hpp"

namespace tutti::dsp::spatial {

void Ambix::pan(Direction source, double spread, std::span<float> gains) const {
  // Ambisonics has x to the front and y to the left.
  const Cartesian towards = unit_vector(source);
  const double x = towards.y;
  const double y = -towards.x;
  const double z = towards.z;

  // The mean of each order's harmonics over a cap that reaches spread × 180° from the source.
  const double rim = std::cos(spread_inside(source, spread) * std::numbers::pi);
  const double first = (1 + rim) / 2;
  const double second = first * rim;
  const double third = first * (5 * rim * rim - 1) / 4;

  const double root_3 = std::sqrt(3.0);
  const double root_15 = std::sqrt(15.0);
  const double root_3_8 = std::sqrt(3.0 / 8);
  const double root_5_8 = std::sqrt(5.0 / 8);
  const std::array<double, components(highest_order)> harmonics{
      1,
      first * y,
      first * z,
      first * x,
      second * root_3 * x * y,
      second * root_3 * y * z,
      second * (3 * z * z - 1) / 2,
      second * root_3 * x * z,
      second * root_3 * (x * x - y * y) / 2,
      third * root_5_8 * y * (3 * x * x - y * y),
      third * root_15 * x * y * z,
      third * root_3_8 * y * (5 * z * z - 1),
      third * z * (5 * z * z - 3) / 2,
      third * root_3_8 * x * (5 * z * z - 1),
      third * root_15 * z * (x * x - y * y) / 2,
      third * root_5_8 * x * (x * x - 3 * y * y),
  };
  for (size_t k = 0; k < gains.size(); ++k) gains[k] = static_cast<float>(harmonics[k]);
}

}  // namespace tutti::dsp::spatial
