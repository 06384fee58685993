#include "server/solver/band_matrix.hpp"

#include "server/solver/sums.hpp"

namespace tutti::solver {

BandMatrix::BandMatrix(int order, int reach)
    : order_(order), reach_(reach), entries_((order + spare) * (stride() + 1)) {}

void BandMatrix::clear() { std::ranges::fill(entries_, 0); }

int BandMatrix::factorise(const Progress& progress) {
  auto& a = *this;
  int negatives = 0;
  for (int column = 0; column < order_; ++column) {
    if (column % 256 == 0) progress(static_cast<double>(column) / order_);
    for (int last = column - 1; last >= std::max(0, column - reach_); last -= 4) {
      const auto factor = [&](int k) { return a(column, k) * a(k, k); };
      subtract_four(&a(column, column), &a(column, last - 3), stride(),
                    {factor(last - 3), factor(last - 2), factor(last - 1), factor(last)},
                    last + below(last) + 1 - column);
    }
    const double pivot = a(column, column);
    if (pivot < 0) ++negatives;
    for (double& entry : std::span(&a(column, column) + 1, below(column))) entry *= 1 / pivot;
  }
  return negatives;
}

void BandMatrix::solve(double* vector) const {
  for (int column = 0; column < order_; ++column) {
    const double* entries = &entries_[offset(column, column)];
    subtract_scaled(vector + column + 1, entries + 1, vector[column], below(column));
    vector[column] /= entries[0];
  }
  for (int column = order_ - 1; column >= 0; --column) {
    vector[column] -= dot(&entries_[offset(column, column)] + 1, vector + column + 1, below(column));
  }
}

}  // namespace tutti::solver
