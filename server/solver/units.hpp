#pragma once

#include "server/solver/object.hpp"

namespace tutti::proto {
class Modal_Object;
}

namespace tutti::solver {

/// Converts pitch, decay times, material and size into the terms of the equation. Throws a FieldError.
Object resolve_object(const proto::Modal_Object& description, std::array<bool, 2> tied);

}  // namespace tutti::solver
