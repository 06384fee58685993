#pragma once

#include <vector>

#include "server/solver/body.hpp"
#include "server/solver/network.hpp"

namespace tutti::solver {

/// Any lower ω is taken for the drift of a free object.
inline constexpr double slowest_mode = two_pi * 0.1;

/// One end of a joint.
struct End {
  size_t joint = 0;  ///< Within its group.
  double sign = 1;
};

/// Objects that are joined to one another, and so have their modes in common.
struct Group {
  std::vector<int> objects;
  std::vector<double> compliances;  ///< Of each joint.
};

/// What solving a network takes, worked out from estimates alone.
struct Plan {
  std::vector<Request> requests;       ///< For each object.
  std::vector<std::vector<End>> ends;  ///< For each object, one for each of its anchors.
  std::vector<size_t> group_of;        ///< For each object.
  std::vector<Group> groups;
  double lowest = 0;       ///< The least ω that is kept,
  double highest = 0;      ///< and the greatest.
  bool cut_short = false;  ///< Whether `highest` was lowered for the sake of max_modes.
};

/// Leaves out the joints that hold nothing. Throws a FieldError if the work is past a limit.
Plan make_plan(const Network& network);

}  // namespace tutti::solver
