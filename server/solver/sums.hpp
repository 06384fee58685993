#pragma once

#include <cstddef>
#include <vector>

#include "server/solver/solution.hpp"

/// The solver's inner loops, vectorised for the processor that they run on.
namespace tutti::solver {

/// Arrays that are called padded have a multiple of this length.
inline constexpr size_t padding = 8;
inline size_t padded(size_t count) { return (count + padding - 1) / padding * padding; }

/// A value and its derivative by s.
struct Dual {
  Complex value;
  Complex slope;
};

/// Modes with d(s) = s² + 2 · loss · s + stiffness. Padded.
struct Oscillators {
  std::vector<double> stiffness;
  std::vector<double> loss;
  std::vector<double> resonant_below;  ///< Where |d|² is less, 1/d is too large to add to other terms.
};

/// 1/d and its derivative for each mode. Padded. Those that resonate hold 0 and are listed instead.
struct Responses {
  std::vector<double> real;
  std::vector<double> imag;
  std::vector<double> slope_real;
  std::vector<double> slope_imag;
  std::vector<size_t> resonant;
};

/// Fills `responses`, and returns Σ d′/d over the modes that do not resonate.
Complex respond(const Oscillators& oscillators, Complex s, Responses& responses);

/// For each of `count` padded rows that follow one another at `rows`: Σ row · weights · responses.
void sum_responses(const Responses& responses, const double* weights, const double* rows, size_t count,
                   Dual* sums);

struct Repulsion {
  Complex sum;  ///< Σ 1/(s − point)
  double gap;   ///< To the nearest point.
};

/// Over padded points. Those that equal `s` are left out.
Repulsion repel(Complex s, const std::vector<double>& real, const std::vector<double>& imag);

double dot(const double* a, const double* b, size_t count);

/// target −= factor · source
void subtract_scaled(double* target, const double* source, double factor, size_t count);

/// 1/z without the library's care for overflow, which costs ten times as much.
inline Complex inverse(Complex z) { return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag())); }

}  // namespace tutti::solver
