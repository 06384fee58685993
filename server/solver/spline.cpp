#include "server/solver/spline.hpp"

#include <algorithm>

namespace tutti::solver {
namespace {

constexpr int order = Splines::degree + 1;
using Values = std::array<double, order>;

/// The positive half of the six-point Gauss–Legendre rule, which is exact for a product of two quintics.
constexpr std::array<std::array<double, 2>, 3> gauss_rule{{{0.2386191860831969, 0.4679139345726910},
                                                           {0.6612093864662645, 0.3607615730481386},
                                                           {0.9324695142031521, 0.1713244923791704}}};

int forbidden_by(char edge) { return edge == 'C' ? 2 : edge == 'S' ? 1 : 0; }

/// Equal cells, with the outermost divided where an edge is clamped or free: the plate bends sharply there.
std::vector<double> graded_knots(char first, char second, double length, int cells) {
  std::vector<double> knots(Splines::degree, 0.0);
  knots.insert(knots.end(), Splines::degree, 1.0);
  for (int i = 0; i <= cells; ++i) knots.push_back(static_cast<double>(i) / cells);
  // Across a narrow free strip, such stiff cells would drown its lowest modes in rounding.
  const bool strip = first == 'F' && second == 'F' && length < 0.25;
  for (const double part : {0.1, 0.4}) {
    if (first != 'S' && !strip) knots.push_back(part / cells);
    if (second != 'S' && !strip) knots.push_back(1 - part / cells);
  }
  std::ranges::sort(knots);
  return knots;
}

/// A derivative of the B-splines that cover the cell from knots[cell], by the recurrence of Cox and de Boor.
Values b_splines(const std::vector<double>& knots, int cell, double x, int derivative) {
  Values values{1};
  for (int degree = 1; degree < order; ++degree) {
    const bool differentiate = degree >= order - derivative;
    Values next{};
    for (int i = 0; i < degree; ++i) {
      const double from = knots[cell + i + 1 - degree];
      const double to = knots[cell + i + 1];
      const double share = values[i] / (to - from);
      next[i] += share * (differentiate ? -degree : to - x);
      next[i + 1] += share * (differentiate ? degree : x - from);
    }
    values = next;
  }
  return values;
}

}  // namespace

Splines::Splines(char first, char second, double length, int cells, Parity parity)
    : knots_(graded_knots(first, second, length, cells)),
      length_(length),
      parity_(parity),
      skipped_(forbidden_by(first)),
      allowed_(static_cast<int>(knots_.size()) - order - skipped_ - forbidden_by(second)),
      size_(parity == Parity::none ? allowed_ : (allowed_ + (parity == Parity::even ? 1 : 0)) / 2) {}

std::vector<Splines::Term> Splines::at(double x) const {
  const int cell = std::upper_bound(knots_.begin() + order, knots_.end() - order, x) - knots_.begin() - 1;
  const std::array values{b_splines(knots_, cell, x, 0), b_splines(knots_, cell, x, 1),
                          b_splines(knots_, cell, x, 2)};
  std::vector<Term> terms;
  for (int i = 0; i < order; ++i) {
    int index = cell - degree + i - skipped_;
    if (index < 0 || index >= allowed_) continue;
    double sign = 1;
    if (index >= size_) {
      index = allowed_ - 1 - index;
      if (parity_ == Parity::odd) sign = -1;
    }
    if (index >= size_) continue;
    terms.push_back(
        {index,
         {sign * values[0][i], sign * values[1][i] / length_, sign * values[2][i] / (length_ * length_)}});
  }
  return terms;
}

Splines::Banded Splines::integrals(int a, int b) const {
  Banded sums(size_);
  const auto add = [&](double x, double weight) {
    const std::vector<Term> terms = at(x);
    for (const Term& row : terms) {
      for (const Term& column : terms) {
        sums[row.index][column.index - row.index + degree] +=
            weight * row.derivatives[a] * column.derivatives[b];
      }
    }
  };
  for (size_t cell = degree; cell + order < knots_.size(); ++cell) {
    const double half = (knots_[cell + 1] - knots_[cell]) / 2;
    for (const auto [node, weight] : gauss_rule) {
      add(knots_[cell] + half * (1 - node), half * weight);
      add(knots_[cell] + half * (1 + node), half * weight);
    }
  }
  return sums;
}

}  // namespace tutti::solver
