#pragma once

#include <span>
#include <vector>

#include "server/solver/sums.hpp"

namespace tutti::solver {

/// A small complex matrix A(s) together with A′(s). Elimination carries the derivative along, which gives
/// that of the determinant with no inverse, and it skips zeros, since joints on different objects do not
/// meet.
class DualMatrix {
 public:
  /// Makes it all zeros.
  void reset(size_t order);
  size_t order() const { return order_; }
  Dual& operator()(size_t row, size_t column) { return entries_[row * order_ + column]; }

  /// Replaces A by its LU factors, with row pivoting. Returns (det A)′ / det A.
  Complex factorise();

  /// For a symmetric A that is singular but for rounding: the v with A v = 0 and vᵀ A′ v = −1. Factorises A.
  std::vector<Complex> null_vector();

 private:
  void solve(std::span<Complex> vector);

  size_t order_ = 0;
  std::vector<Dual> entries_;
  std::vector<size_t> swaps_;
  std::vector<size_t> filled_;
};

}  // namespace tutti::solver
