#pragma once

#include "server/solver/body.hpp"

namespace tutti::solver {

/// The lowest of an object's modes that is not rigid.
OwnMode lowest_mode(const Object& object);

/// The object with gamma and kappa scaled alike, to give this fundamental.
Object transposed(Object object, double pitch);

/// What b2 multiplies in the loss of a mode near this frequency in Hz.
double slope_near(const Object& object, double freq);

}  // namespace tutti::solver
