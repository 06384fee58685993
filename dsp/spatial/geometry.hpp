#pragma once

#include <span>
#include <vector>

#include "dsp/core/direction.hpp"

namespace tutti::dsp {

inline Cartesian operator+(Cartesian a, Cartesian b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Cartesian operator-(Cartesian a, Cartesian b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Cartesian operator*(Cartesian a, double scale) { return {a.x * scale, a.y * scale, a.z * scale}; }
inline double dot(Cartesian a, Cartesian b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Cartesian cross(Cartesian a, Cartesian b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline Cartesian unit_vector(Direction direction) {
  return to_cartesian({direction.azimuth, direction.elevation, 1});
}

namespace spatial {

/// A flat side of a convex hull. It keeps all the corners that share its plane, as a dome's do in fours.
struct Face {
  std::vector<int> corners;  ///< In order round the edge.
  Cartesian normal;          ///< Outward, of length 1.
  double clearance = 0;      ///< How far inside it the origin lies.
};

/// The hull of distinct points on the unit sphere. Points in one plane give two faces, back to back.
std::vector<Face> convex_hull(std::span<const Cartesian> points);

Cartesian centre_of(const Face& face, std::span<const Cartesian> points);

}  // namespace spatial
}  // namespace tutti::dsp
