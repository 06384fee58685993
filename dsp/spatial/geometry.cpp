#include "dsp/spatial/geometry.hpp"

#include <algorithm>
#include <optional>

namespace tutti::dsp::spatial {
namespace {

constexpr double flatness = 1e-9;

/// The face through `first` with that normal, unless a point lies outside it. Of a face's many triples only
/// the three earliest corners, which end with `third`, make it.
std::optional<Face> face_at(std::span<const Cartesian> points, int first, int third, Cartesian normal) {
  Face face{{}, normal, dot(normal, points[first])};
  int early = 0;
  for (const Cartesian& point : points) {
    const double height = dot(normal, point) - face.clearance;
    if (height > flatness) return std::nullopt;
    if (height > -flatness && &point <= &points[third] && ++early > 3) return std::nullopt;
  }
  for (int i = 0; i < std::ssize(points); ++i) {
    if (dot(normal, points[i]) - face.clearance > -flatness) face.corners.push_back(i);
  }
  const Cartesian centre = centre_of(face, points);
  const Cartesian along = points[first] - centre;
  const Cartesian across = cross(normal, along);
  std::ranges::sort(face.corners, {}, [&](int corner) {
    return std::atan2(dot(points[corner] - centre, across), dot(points[corner] - centre, along));
  });
  return face;
}

}  // namespace

Cartesian centre_of(const Face& face, std::span<const Cartesian> points) {
  Cartesian sum;
  for (const int corner : face.corners) sum = sum + points[corner];
  return sum * (1.0 / static_cast<double>(face.corners.size()));
}

// Trying every triple takes some milliseconds for the largest rig, and has no degenerate cases.
std::vector<Face> convex_hull(std::span<const Cartesian> points) {
  std::vector<Face> faces;
  for (int k = 2; k < std::ssize(points); ++k) {
    for (int j = 1; j < k; ++j) {
      for (int i = 0; i < j; ++i) {
        const Cartesian normal = cross(points[j] - points[i], points[k] - points[i]);
        const double scale = 1 / std::sqrt(dot(normal, normal));
        for (const double side : {scale, -scale}) {
          if (auto face = face_at(points, i, k, normal * side)) faces.push_back(std::move(*face));
        }
      }
    }
  }
  return faces;
}

}  // namespace tutti::dsp::spatial
