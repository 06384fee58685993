#include "server/solver/band_matrix.hpp"

#include "server/solver/sums.hpp"

namespace tutti::solver {

BandMatrix::BandMatrix(int order, int reach)
    : order_(order), reach_(reach), entries_(static_cast<size_t>(order) * (reach + 1)) {}

int BandMatrix::factorise(const Progress& progress) {
  auto& a = *this;
  int negatives = 0;
  for (int row = 0; row < order_; ++row) {
    if (row % 256 == 0) progress(static_cast<double>(row) / order_);
    const int first = first_in(row);
    for (int column = first + 1; column < row; ++column) {
      a(row, column) -= dot(&a(row, first), &a(column, first), column - first);
    }
    for (int column = first; column < row; ++column) {
      const double factor = a(row, column) / a(column, column);
      a(row, row) -= factor * a(row, column);
      a(row, column) = factor;
    }
    if (a(row, row) < 0) ++negatives;
  }
  return negatives;
}

void BandMatrix::solve(double* vector) const {
  for (int row = 0; row < order_; ++row) {
    const int first = first_in(row);
    vector[row] -= dot(&entries_[offset(row, first)], vector + first, row - first);
  }
  for (int row = 0; row < order_; ++row) vector[row] /= entries_[offset(row, row)];
  for (int row = order_ - 1; row > 0; --row) {
    const int first = first_in(row);
    subtract_scaled(vector + first, &entries_[offset(row, first)], vector[row], row - first);
  }
}

}  // namespace tutti::solver
