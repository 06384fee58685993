#pragma once

#include <array>
#include <vector>

namespace tutti::solver {

/// Quintic B-splines along one side of a plate, less those that its edges forbid.
class Splines {
 public:
  static constexpr int degree = 5;

  /// Between like edges the modes are even or odd about the middle, and each half is solved by itself.
  enum class Parity { none, even, odd };

  /// A function of the basis, and its value and first two derivatives at some point.
  struct Term {
    int index;
    std::array<double, 3> derivatives;
  };

  /// A square matrix that is zero more than `degree` from its diagonal: entry (i, j) is [i][j − i + degree].
  using Banded = std::vector<std::array<double, 2 * degree + 1>>;

  Splines(char first, char second, double length, int cells, Parity parity);

  int size() const { return size_; }

  /// The functions that are not zero at `x`, which runs from 0 to 1. One may be listed twice, to be summed.
  std::vector<Term> at(double x) const;

  /// ∫ (derivative `a` of function i) · (derivative `b` of function j), divided by the length.
  Banded integrals(int a, int b) const;

 private:
  std::vector<double> knots_;
  double length_;
  Parity parity_;
  int skipped_;  ///< B-splines that the first edge forbids.
  int allowed_;
  int size_;
};

}  // namespace tutti::solver
