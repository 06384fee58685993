#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "server/solver/solution.hpp"

namespace tutti::proto {
class Modal;
}

namespace tutti::solver {

/// The largest values that an Object may have.
inline constexpr double max_gamma = 1e6;
inline constexpr double max_kappa = 1e6;
inline constexpr double max_b1 = 1e5;
inline constexpr double max_b2 = 1e3;
inline constexpr double min_mass = 1e-7;
inline constexpr double max_mass = 1e7;
inline constexpr double max_aspect = 100;  ///< Its reciprocal is the least.

enum class Shape { string, bar, membrane, plate };

/// An object in the terms of the equation, however its document put it.
struct Object {
  std::string name;
  Shape shape = Shape::string;
  double gamma = 0;
  double kappa = 0;
  double b1 = 0;
  double b2 = 0;
  std::string boundary = "SS";  ///< C, S or F for each edge.
  double mass = 1;
  double aspect = 1;
  double poisson = 0.3;
  /// Which ends of a string are tied to something solid. Only tuning reads this, and counts them as held.
  std::array<bool, 2> tied{};

  bool operator==(const Object&) const = default;

  int dimensions() const { return shape == Shape::string || shape == Shape::bar ? 1 : 2; }
  /// Whether tension, not stiffness, is what tunes it.
  bool taut() const { return shape == Shape::string || shape == Shape::membrane; }
};

struct Joint {
  Place from;
  std::optional<Place> to;  ///< The ground if absent.
  double compliance = 0;    ///< 1 / stiffness; 0 is rigid.
};

/// An input or a pickup.
struct Port {
  std::string name;
  std::vector<Place> places;
};

/// Which modes are kept.
struct Band {
  double min_freq = 20;
  double max_freq = 20'000;
  double min_t60 = 0.01;
  size_t max_modes = 4096;
};

/// A checked network as plain values. Change an object and solve it again to retune it.
struct Network {
  std::vector<Object> objects;
  std::vector<Joint> joints;
  std::vector<Port> inputs;   ///< At least one.
  std::vector<Port> pickups;  ///< At least one.
  Band band;
};

/// Checks a description and converts its units. Throws a FieldError. For a worker thread: tuning a clamped or
/// free plate to a pitch takes some milliseconds.
Network resolve(const proto::Modal& description);

/// Throws a FieldError if one of the object's numbers is out of range.
void check(const Object& object);

/// The lowest frequency in Hz at which the object sounds alone, with its tied ends held; without its loss, if
/// that leaves the mode too damped to swing. For a worker thread.
double fundamental(const Object& object);

/// The object with the gamma (if it is taut) or kappa that gives this fundamental. Throws an Error if none
/// does. For a worker thread.
Object tuned(Object object, double pitch);

}  // namespace tutti::solver
