#pragma once

#include <cmath>
#include <numbers>

#include "server/solver/solver.hpp"

namespace tutti::solver {

inline std::shared_ptr<const Solution> solve(const Network& network) { return Solver({}).solve(network, {}); }

inline Network alone(Object object, double max_freq) {
  object.name = "only";
  return {.objects = {object}, .band = {.min_freq = 0, .max_freq = max_freq}};
}

inline double hertz(Complex pole) { return pole.imag() / (2 * std::numbers::pi); }
inline double t60(Complex pole) { return std::log(1000) / -pole.real(); }
inline double cents(double freq, double reference) { return 1200 * std::log2(freq / reference); }

/// The residues of the velocity at `to` after an impulse at `from`.
inline std::vector<Complex> residues(const Solution& solution, const std::vector<Place>& from,
                                     const std::vector<Place>& to) {
  std::vector<Complex> products = solution.shapes(from);
  const std::vector<Complex> heard = solution.shapes(to);
  for (size_t i = 0; i < heard.size(); ++i) products[i] *= heard[i];
  return products;
}

}  // namespace tutti::solver
