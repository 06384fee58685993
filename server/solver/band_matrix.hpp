#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "server/base/progress.hpp"

namespace tutti::solver {

/// A symmetric matrix that is zero more than `reach` from its diagonal. A spline mesh fills its band almost
/// wholly, so loops over whole rows beat a general sparse factorisation.
class BandMatrix {
 public:
  BandMatrix(int order, int reach);

  void clear();

  /// For column ≤ row ≤ column + reach.
  double& operator()(int row, int column) { return entries_[offset(row, column)]; }

  /// Replaces the matrix by L D Lᵀ, and returns how many of its eigenvalues are negative.
  int factorise(const Progress& progress);

  /// Once factorised, divides a vector by the matrix.
  void solve(double* vector) const;

 private:
  /// Columns are taken four at a time, so three of zeros come first, and each ends in three zeros.
  static constexpr int spare = 3;

  size_t stride() const { return reach_ + spare; }
  size_t offset(int row, int column) const { return (column + spare) * stride() + row + spare; }
  int below(int column) const { return std::min(reach_, order_ - 1 - column); }

  int order_;
  int reach_;
  std::vector<double> entries_;
};

}  // namespace tutti::solver
