#pragma once

#include <cstdint>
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
  void add(size_t row, size_t column, Complex value, Complex slope) {
    const size_t index = row * order_ + column;
    entries_[index].value += value;
    entries_[index].slope += slope;
    used_[index] = 1;
  }

  /// Replaces A by its LU factors, with row pivoting. Returns (det A)′ / det A.
  Complex factorise();

  /// For a symmetric A that is singular but for rounding: the v with A v = 0 and vᵀ A′ v = −1. Factorises A.
  std::vector<Complex> null_vector();

 private:
  Dual& at(size_t row, size_t column) { return entries_[row * order_ + column]; }
  uint8_t& used(size_t row, size_t column) { return used_[row * order_ + column]; }

  void raise_pivot(size_t k);
  void eliminate_below(size_t k);
  void solve(std::span<Complex> vector);

  size_t order_ = 0;
  std::vector<Dual> entries_;
  std::vector<uint8_t> used_;  ///< Where the entries may be other than 0.
  std::vector<size_t> swaps_;

  std::vector<size_t> rows_;                     ///< Those below the pivot that use its column.
  std::vector<std::pair<size_t, size_t>> runs_;  ///< The stretches of the pivot's row that are used.
  std::vector<Dual> multiples_;
};

}  // namespace tutti::solver
