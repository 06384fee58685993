#pragma once

#include <array>

#include "dsp/modal/mallet.hpp"
#include "server/instruments/modal/table.hpp"

namespace tutti::instruments::modal {

/// Finds how loud strikes are by playing them. No formula would do: the peak of a string's modes, which come
/// into phase, is many times that of a plate's, and a sympathetic string's comes seconds late.
class StrikeMeter {
 public:
  /// One for each hardness of StrikeLevels.
  using Peaks = std::array<float, dsp::modal::StrikeLevels::count>;
  static constexpr int most_listeners = 4;

  StrikeMeter(std::span<const Mode> modes, double softest, double rate);

  /// The highest peak at any listener after a strike with a unit impulse.
  Peaks measure(const Gains& source, std::span<const Row> listeners);

 private:
  struct Excerpt;
  Peaks listen(const Gains& source, std::span<const Row> listeners, const Excerpt& excerpt);
  float above_the_top(const Gains& source, const Row& listener, double corner) const;

  std::span<const Mode> modes_;
  std::array<double, dsp::modal::StrikeLevels::count> corners_{};
  double rate_;
  dsp::modal::ModeBank bank_;
};

}  // namespace tutti::instruments::modal
