#pragma once

#include <algorithm>
#include <cmath>

#include "dsp/core/filters.hpp"

namespace tutti::dsp::exciters {

/// Two band-passes in a row, whose skirts are steep enough to give noise a pitch.
class NarrowBand {
 public:
  /// Returns the gain that keeps the RMS of white noise.
  float tune(double frequency, double q, double rate) {
    frequency = std::min(frequency, 0.45 * rate);
    q_ = static_cast<float>(q);
    width_ = 1 / q_;
    first_.tune(frequency, q, rate);
    second_.tune(frequency, q, rate);
    return static_cast<float>(std::sqrt(1 + 4 * q / std::sin(two_pi * frequency / rate)));
  }

  /// Scaled so that each filter holds its sound at the level heard. Else a fall in Q would let out a burst.
  float operator()(float in) { return q_ * second_(first_(width_ * in).band).band; }

 private:
  float q_ = 1;
  float width_ = 1;
  Svf first_;
  Svf second_;
};

}  // namespace tutti::dsp::exciters
