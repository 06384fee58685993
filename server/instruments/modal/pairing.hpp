#pragma once

#include <span>
#include <vector>

namespace tutti::instruments::modal {

/// Stands for a mode that has no partner.
inline constexpr int nobody = -1;

/// Pairs two lists of frequencies one to one, the closest pair first (Dzjaparidze 2015, section 3.4.1.3),
/// and never over a ratio above `widest`. A frequency of 0 takes no part. Returns the index in `theirs` of
/// the partner of each of `ours`.
std::vector<int> pair_nearest(std::span<const double> ours, std::span<const double> theirs, double widest);

/// The indices of `values`, from the least value to the greatest.
std::vector<int> rising_order(std::span<const double> values);

}  // namespace tutti::instruments::modal
