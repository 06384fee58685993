#pragma once

#include <cmath>
#include <complex>
#include <numeric>
#include <span>

#include "dsp/core/filters.hpp"

/// Measures of a steady signal.
namespace tutti::test {

inline double energy_of(std::span<const float> signal) {
  return std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
}

inline double rms_of(std::span<const float> signal) {
  return std::sqrt(energy_of(signal) / static_cast<double>(signal.size()));
}

/// The amplitude of the sinusoid at so many cycles a sample, through a Hann window.
inline double tone_at(std::span<const float> signal, double frequency) {
  const auto frames = static_cast<double>(signal.size());
  const auto step = std::polar(1.0, dsp::two_pi * frequency);
  const auto window_step = std::polar(1.0, dsp::two_pi / frames);
  std::complex<double> sum = 0;
  std::complex<double> phase = 1;
  std::complex<double> window = 1;
  for (const float sample : signal) {
    sum += sample * (1 - window.real()) * phase;
    phase *= step;
    window *= window_step;
  }
  return 2 * std::abs(sum) / frames;
}

}  // namespace tutti::test
