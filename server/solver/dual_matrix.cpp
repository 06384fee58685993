#include "server/solver/dual_matrix.hpp"

#include <algorithm>
#include <numeric>

namespace tutti::solver {
namespace {

double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }
bool is_zero(const Dual& entry) { return entry.value == 0.0 && entry.slope == 0.0; }

/// a · b without the library's test for infinities, which keeps the loop from being vectorised.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

void DualMatrix::reset(size_t order) {
  order_ = order;
  entries_.assign(order * order, {});
  swaps_.resize(order);
}

Complex DualMatrix::factorise() {
  auto& a = *this;
  Complex log_slope;
  for (size_t k = 0; k < order_; ++k) {
    size_t best = k;
    for (size_t row = k + 1; row < order_; ++row) {
      if (magnitude(a(row, k).value) > magnitude(a(best, k).value)) best = row;
    }
    swaps_[k] = best;
    if (best != k) std::swap_ranges(&a(k, k), &a(k, 0) + order_, &a(best, k));

    Dual& pivot = a(k, k);
    if (pivot.value == 0.0) pivot.value = 1e-40;
    const Complex reciprocal = inverse(pivot.value);
    log_slope += pivot.slope * reciprocal;

    filled_.clear();
    for (size_t column = k + 1; column < order_; ++column) {
      if (!is_zero(a(k, column))) filled_.push_back(column);
    }
    for (size_t row = k + 1; row < order_; ++row) {
      if (is_zero(a(row, k))) continue;
      const Complex factor = a(row, k).value *= reciprocal;
      const Complex factor_slope = (a(row, k).slope - factor * pivot.slope) * reciprocal;
      for (const size_t column : filled_) {
        const Dual above = a(k, column);
        a(row, column).value -= times(factor, above.value);
        a(row, column).slope -= times(factor, above.slope) + times(factor_slope, above.value);
      }
    }
  }
  return log_slope;
}

void DualMatrix::solve(std::span<Complex> vector) {
  auto& a = *this;
  for (size_t k = 0; k < order_; ++k) {
    std::swap(vector[k], vector[swaps_[k]]);
    for (size_t row = k + 1; row < order_; ++row) vector[row] -= times(a(row, k).value, vector[k]);
  }
  for (size_t k = order_; k-- > 0;) {
    for (size_t column = k + 1; column < order_; ++column)
      vector[k] -= times(a(k, column).value, vector[column]);
    vector[k] *= inverse(a(k, k).value);
  }
}

std::vector<Complex> DualMatrix::null_vector() {
  const std::vector<Dual> original = entries_;
  factorise();

  // Inverse iteration, from a start that no symmetry of the network can be blind to.
  std::vector<Complex> vector;
  std::vector<Complex> image(order_);
  for (size_t i = 0; i < order_; ++i) image[i] = std::polar(1.0, 1.0 + static_cast<double>(i * i));
  for (int pass = 0; pass < 2; ++pass) {
    vector = image;
    solve(vector);
    for (size_t row = 0; row < order_; ++row) {
      image[row] = 0;
      for (size_t i = 0; i < order_; ++i) image[row] += times(original[row * order_ + i].slope, vector[i]);
    }
  }
  const Complex scale =
      1.0 / std::sqrt(-std::inner_product(vector.begin(), vector.end(), image.begin(), Complex()));
  for (Complex& entry : vector) entry *= scale;
  return vector;
}

}  // namespace tutti::solver
