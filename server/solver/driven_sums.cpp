#include "server/solver/driven_sums.hpp"

#include <algorithm>
#include <numeric>

namespace tutti::solver {
namespace {

/// Halving saves nothing on so few roots, or on so few pairs of a root and a near mode.
constexpr size_t fewest_roots = 32;
constexpr size_t fewest_pairs = 8192;

Disc disc_around(std::span<const Complex> points) {
  const Complex centre = (points.front() + points.back()) / 2.0;
  double square = 0;
  for (const Complex point : points) square = std::max(square, std::norm(point - centre));
  return {centre, std::sqrt(square)};
}

/// The same polynomial about a centre that lies `shift` further on, by Horner's scheme.
void recentre(Series& series, Complex shift) {
  for (size_t done = 0; done + 1 < series.size(); ++done) {
    for (size_t k = series.size() - 1; k > done; --k) series[k - 1] += times(series[k], shift);
  }
}

}  // namespace

class DrivenSums::Descent {
 public:
  /// The own modes as some roots see them.
  struct View {
    Stretch near;
    Complex centre;
    std::vector<Series> far;  ///< For each end, the response of all the others to a unit force.
  };

  Descent(const Driven& driven, std::span<const Complex> roots, std::span<const Complex> forces)
      : driven_(driven), roots_(roots), forces_(forces) {}

  /// Appends the sums for `count` roots from `first`.
  void add_sums(size_t first, size_t count, const View& view, std::vector<Complex>& sums) const {
    if (count <= fewest_roots || count * (view.near.last - view.near.first) <= fewest_pairs) {
      for (size_t root = first; root < first + count; ++root) sums.push_back(sum_at(root, view));
      return;
    }
    for (const auto& [start, size] : {std::pair(first, count / 2), {first + count / 2, count - count / 2}}) {
      add_sums(start, size, narrowed(view, disc_around(roots_.subspan(start, size))), sums);
    }
  }

 private:
  View narrowed(View view, const Disc& disc) const {
    for (Series& series : view.far) recentre(series, disc.centre - view.centre);
    view.centre = disc.centre;
    expand_far_modes(driven_, disc, view.near, view.far);
    return view;
  }

  Complex sum_at(size_t root, const View& view) const {
    const std::span forces = forces_.subspan(root * view.far.size(), view.far.size());
    Series far{};
    for (size_t end = 0; end < forces.size(); ++end) {
      for (size_t k = 0; k < far.size(); ++k) far[k] += times(forces[end], view.far[end][k]);
    }
    Complex sum;
    for (size_t k = far.size(); k-- > 0;) sum = times(sum, roots_[root] - view.centre) + far[k];
    return sum + sum_driven(driven_, view.near, roots_[root], forces);
  }

  const Driven& driven_;
  std::span<const Complex> roots_;
  std::span<const Complex> forces_;
};

DrivenSums::DrivenSums(const Oscillators& oscillators, const Padded& at_ends)
    : order_(oscillators.stiffness.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::sort(order_, {}, [&](size_t mode) { return oscillators.stiffness[mode]; });
  oscillators_ = {in_order(oscillators.stiffness), in_order(oscillators.loss),
                  in_order(oscillators.resonant_below)};
  at_ends_ = in_order(at_ends);
}

Padded DrivenSums::in_order(const Padded& rows) const {
  Padded sorted(rows.size());
  for (size_t row = 0; row < rows.size(); row += order_.size()) {
    for (size_t i = 0; i < order_.size(); ++i) sorted[row + i] = rows[row + order_[i]];
  }
  return sorted;
}

std::vector<Complex> DrivenSums::at(const Padded& shapes, std::span<const Complex> roots,
                                    std::span<const Complex> forces) const {
  if (at_ends_.empty()) return std::vector<Complex>(roots.size());
  const Padded sorted_shapes = in_order(shapes);
  const Driven driven{oscillators_, sorted_shapes, at_ends_};
  const Descent::View all{.near = {0, order_.size()},
                          .far = std::vector<Series>(at_ends_.size() / order_.size())};
  std::vector<Complex> sums;
  Descent(driven, roots, forces).add_sums(0, roots.size(), all, sums);
  return sums;
}

size_t DrivenSums::bytes() const {
  return order_.size() * (sizeof(size_t) + 3 * sizeof(double)) + at_ends_.size() * sizeof(double);
}

}  // namespace tutti::solver
