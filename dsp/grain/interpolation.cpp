#include "dsp/grain/interpolation.hpp"

#include "dsp/core/filters.hpp"

namespace tutti::dsp::grain {

double cubic_gain(double frequency) {
  constexpr int points = 32;
  double sum = 0;
  for (int i = 0; i < points; ++i) {
    const double z = (i + 0.5) / points - 0.5;
    double inner = 0;
    double outer = 0;
    for (double power = 1; const CubicTerm& term : cubic) {
      inner += power * term.inner;
      outer += power * term.outer;
      power *= z;
    }
    sum +=
        inner * std::cos(two_pi * frequency * (0.5 - z)) + outer * std::cos(two_pi * frequency * (1.5 - z));
  }
  return 2 * sum / points;
}

}  // namespace tutti::dsp::grain
