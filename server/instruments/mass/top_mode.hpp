#pragma once

#include <functional>
#include <span>
#include <vector>

namespace tutti::instruments::mass {

/// A link as a term weight (u[from] - u[to])² of a quadratic form.
struct Edge {
  int from = 0;
  int to = 0;
  double weight = 0;
};

/// The form's matrix A, with the points' inertias M. An inertia of 0 marks a fixed point.
struct Pencil {
  std::vector<Edge> edges;
  std::vector<double> inertias;

  /// uᵀA u / uᵀM u, which never passes the largest eigenvalue.
  double quotient(std::span<const double> u) const;
  /// Gershgorin's bound, which no eigenvalue passes. Only edges of positive weight count.
  double ceiling() const;
};

struct TopMode {
  std::vector<double> shape;  ///< 0 at the fixed points.
  double error = 0;           ///< How far the largest eigenvalue may lie above the shape's quotient.
};

/// The eigenvector of A u = λ M u with the largest λ. `working` is called often, and may throw.
TopMode top_mode(const Pencil& pencil, const std::function<void()>& working);

}  // namespace tutti::instruments::mass
