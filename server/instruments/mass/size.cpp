#include "proto/mass.pb.h"
#include "server/base/error.hpp"
#include "server/base/limits.hpp"
#include "server/instruments/mass/modules.hpp"

namespace tutti::instruments::mass {
namespace {

constexpr size_t most_controls = 64;

struct Size {
  size_t points = 0;
  size_t links = 0;
};

Size size_of(const proto::Mass::Body& body) {
  const size_t n = body.masses();
  if (n == 0) return {};
  switch (body.shape()) {
    case proto::Mass::Body::SHAPE_MESH: {
      const size_t rows = body.has_rows() ? body.rows() : n;
      return {n * rows, rows * (n + 1) + n * (rows + 1)};
    }
    case proto::Mass::Body::SHAPE_STRING:
      return {n, n + 1};
    case proto::Mass::Body::SHAPE_FREE_STRING:
      return {n, n - 1};
    default:
      return {n, n};
  }
}

/// A simple device is three links. A complete one is two of those, two carriers and the link between them.
Size size_of(const proto::Mass::Stick& stick) {
  return stick.type() == proto::Mass::Stick::TYPE_COMPLETE ? Size{2, 7} : Size{0, 3};
}

}  // namespace

void check_size(const proto::Mass& description) {
  require_at_most("parameters", description.parameters_size(), most_controls, "parameters");
  require_at_most("inputs", description.inputs_size(), most_controls, "inputs");
  require_at_most("outputs", description.outputs_size(), most_controls, "outputs");
  Size total;
  const auto count = [&](std::string_view field, Size more) {
    require_at_most(field, total.points += more.points, limits::mass_points, "points");
    require_at_most(field, total.links += more.links, limits::mass_links, "links");
  };
  count("points", {.points = static_cast<size_t>(description.points_size())});
  count("links", {.links = static_cast<size_t>(description.links_size())});
  for (const proto::Mass::Input& input : description.inputs()) {
    if (input.type() == proto::Mass::Input::TYPE_POSITION && input.points().empty())
      count("inputs", {.points = 1});
  }
  for (const proto::Mass::Stick& stick : description.sticks()) count("sticks", size_of(stick));
  for (int i = 0; i < description.bodies_size(); ++i)
    count(element("bodies", i), size_of(description.bodies(i)));
}

}  // namespace tutti::instruments::mass
