#pragma once

#include <cstddef>
#include <vector>

#include "server/base/progress.hpp"

namespace tutti::solver {

/// A symmetric matrix that is zero more than `reach` from its diagonal. A spline mesh fills its band almost
/// wholly, so loops over whole rows beat a general sparse factorisation.
class BandMatrix {
 public:
  BandMatrix(int order, int reach);

  /// For column ≤ row ≤ column + reach.
  double& operator()(int row, int column) { return entries_[offset(row, column)]; }

  /// Replaces the matrix by L D Lᵀ, and returns how many of its eigenvalues are negative.
  int factorise(const Progress& progress);

  /// Once factorised, divides a vector by the matrix.
  void solve(double* vector) const;

 private:
  size_t offset(int row, int column) const { return static_cast<size_t>(row + 1) * reach_ + column; }
  int first_in(int row) const { return row > reach_ ? row - reach_ : 0; }

  int order_;
  int reach_;
  std::vector<double> entries_;
};

}  // namespace tutti::solver
