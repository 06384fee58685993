#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tutti::dsp {

inline constexpr double pi = std::numbers::pi;
inline constexpr double two_pi = 2 * pi;
/// A level falls by 60 dB while its logarithm falls by this much.
inline constexpr double ln_1000 = 3 * std::numbers::ln10;

inline double from_decibels(double decibels) { return std::pow(10.0, decibels / 20); }

class DcBlocker {
 public:
  explicit DcBlocker(double rate, double cutoff = 10) : pole_(std::exp(-two_pi * cutoff / rate)) {}

  double operator()(double in) {
    out_ = in - last_ + pole_ * out_;
    last_ = in;
    return out_;
  }
  /// `offset` is the input to come, so that starting from it makes no thump.
  void reset(double offset = 0) {
    last_ = offset;
    out_ = 0;
  }

 private:
  double pole_;
  double last_ = 0;
  double out_ = 0;
};

/// A two-pole state-variable filter with trapezoidal integrators (after Zavalishin). It stays stable and
/// quiet while its frequency moves.
class Svf {
 public:
  struct Outputs {
    float low;
    float band;  ///< Peak gain 1, so `in - band` is a notch.
    float high;
  };
  static constexpr double butterworth = std::numbers::sqrt2 / 2;

  void tune(double frequency, double q, double rate) {
    const double g = std::tan(pi * std::min(frequency / rate, 0.49));
    gain_ = static_cast<float>(g);
    damping_ = static_cast<float>(1 / q);
    scale_ = static_cast<float>(1 / (1 + g * (g + 1 / q)));
  }

  Outputs operator()(float in) {
    const float high = (in - (damping_ + gain_) * band_ - low_) * scale_;
    const float band = gain_ * high + band_;
    const float low = gain_ * band + low_;
    band_ = 2 * band - band_;
    low_ = 2 * low - low_;
    return {low, damping_ * band, high};
  }
  void reset() { band_ = low_ = 0; }

 private:
  float gain_ = 0;
  float damping_ = 1;
  float scale_ = 1;
  float band_ = 0;
  float low_ = 0;
};

}  // namespace tutti::dsp
