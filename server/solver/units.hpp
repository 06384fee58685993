#pragma once

#include "server/solver/network.hpp"

namespace tutti::proto {
class Modal_Object;
}

namespace tutti::solver {

/// Converts pitch, decay times, material and size into the terms of the equation. Throws a FieldError.
Object resolve_object(const proto::Modal_Object& description, std::array<bool, 2> tied);

/// Throws a FieldError if the name, the boundary, the aspect or Poisson's ratio is wrong.
void check_outline(const Object& object);

}  // namespace tutti::solver
