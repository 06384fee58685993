#pragma once

#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <vector>

#include "server/solver/solution.hpp"

/// The solver's inner loops, vectorised for the processor that they run on.
namespace tutti::solver {

/// An array that fills whole vectors: its owner keeps its length a multiple of `padding`.
inline constexpr size_t padding = 8;
using Padded = std::vector<double, boost::alignment::aligned_allocator<double, padding * sizeof(double)>>;
inline size_t padded(size_t count) { return (count + padding - 1) / padding * padding; }

/// A value and its derivative by s.
struct Dual {
  Complex value;
  Complex slope;
};

/// Modes with d(s) = s² + 2 · loss · s + stiffness.
struct Oscillators {
  Padded stiffness;
  Padded loss;
  Padded resonant_below;  ///< Where |d|² is less, 1/d is too large to add to other terms.
};

/// 1/d and its derivative for each mode. Those that resonate hold 0 and are listed instead.
struct Responses {
  Padded real;
  Padded imag;
  Padded slope_real;
  Padded slope_imag;
  std::vector<size_t> resonant;
};

/// Fills `responses`, and returns Σ d′/d over the modes that do not resonate.
Complex respond(const Oscillators& oscillators, Complex s, Responses& responses);

/// For each of `count` padded rows that follow one another at `rows`: Σ row · weights · responses.
void sum_responses(const Responses& responses, const double* weights, const double* rows, size_t count,
                   Dual* sums);

/// Σ shapes · (Σ forces[e] · row e) / d over the modes that do not resonate, with padded rows at `rows`.
Complex sum_driven(const Oscillators& oscillators, Complex s, const Padded& shapes, const double* rows,
                   std::span<const Complex> forces);

struct Repulsion {
  Complex sum;  ///< Σ 1/(s − point)
  double gap;   ///< To the nearest point.
};

/// Points that equal `s` are left out.
Repulsion repel(Complex s, const Padded& real, const Padded& imag);

double dot(const double* a, const double* b, size_t count);

/// target −= factor · source
void subtract_scaled(double* target, const double* source, double factor, size_t count);

/// target −= Σ factors[k] · the `count` values at sources + k · stride
void subtract_four(double* target, const double* sources, size_t stride, const std::array<double, 4>& factors,
                   size_t count);

/// 1/z without the library's care for overflow, which costs ten times as much.
inline Complex inverse(Complex z) { return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag())); }

}  // namespace tutti::solver
