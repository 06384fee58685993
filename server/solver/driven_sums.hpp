#pragma once

#include <span>
#include <vector>

#include "server/solver/sums.hpp"

namespace tutti::solver {

/// The motion of an object at one place, under the forces that each mode of its network puts on its ends.
///
/// Every own mode responds to every mode of the network, which is too much work for a port that moves while
/// it plays. But the response of a distant own mode is smooth, so neighbouring roots share one Taylor series
/// for all that are far from them. This halves the roots again and again, and each half adds to the series it
/// inherits what has become far from it. That takes n log n, and is right to the precision of a float.
class DrivenSums {
 public:
  /// `at_ends` has a padded row of shapes for each end.
  DrivenSums(const Oscillators& oscillators, const Padded& at_ends);

  /// `sum_driven` over all own modes at each of `roots`, which should come by rising frequency. `forces` has
  /// those of all ends for one root after another.
  std::vector<Complex> at(const Padded& shapes, std::span<const Complex> roots,
                          std::span<const Complex> forces) const;

  size_t bytes() const;

 private:
  class Descent;

  Padded in_order(const Padded& rows) const;

  std::vector<size_t> order_;  ///< The own modes by rising frequency, as the two below hold them.
  Oscillators oscillators_;
  Padded at_ends_;
};

}  // namespace tutti::solver
