#pragma once

#include <functional>
#include <vector>

#include "server/base/progress.hpp"
#include "server/solver/solution.hpp"

namespace tutti::solver {

/// p′(s) / p(s) for a polynomial p with real coefficients and no root to the right of the imaginary axis.
using LogSlope = std::function<Complex(Complex s)>;

/// Guesses for two roots: a conjugate pair with the upper one first, or two real numbers.
using RootPair = std::pair<Complex, Complex>;

/// All roots of p above the real axis, by Aberth's iteration. There must be a guess for every root.
/// Roots well within `small` of 0 are only located roughly. Throws an Error unless every root is
/// accounted for.
std::vector<Complex> find_roots(const LogSlope& log_slope, std::vector<RootPair> guesses, double small,
                                const Progress& progress);

}  // namespace tutti::solver
