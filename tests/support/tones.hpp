#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>
#include <vector>

#include "dsp/core/filters.hpp"

/// Makes tones and measures signals. Frequencies are in cycles a sample.
namespace tutti::test {

using Samples = std::span<const float>;

inline std::vector<float> sine_of(double frequency, size_t frames, double amplitude = 1) {
  std::vector<float> signal(frames);
  for (size_t t = 0; t < frames; ++t) signal[t] = amplitude * std::sin(dsp::two_pi * frequency * t);
  return signal;
}

inline double mean_of(Samples signal) {
  return std::accumulate(signal.begin(), signal.end(), 0.0) / static_cast<double>(signal.size());
}

inline double energy_of(Samples signal) {
  return std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
}

inline double rms_of(Samples signal) {
  return std::sqrt(energy_of(signal) / static_cast<double>(signal.size()));
}

/// NaN if any sample is, so that no bound holds.
inline float peak_of(Samples signal) {
  float most = 0;
  for (const float sample : signal) {
    if (std::isnan(sample)) return sample;
    most = std::max(most, std::abs(sample));
  }
  return most;
}

/// Over the length of `a`.
inline float largest_difference(Samples a, Samples b) {
  std::vector<float> difference(a.size());
  std::transform(a.begin(), a.end(), b.begin(), difference.begin(), std::minus());
  return peak_of(difference);
}

/// From one sample to the next. A click is large.
inline float largest_step(Samples signal) { return largest_difference(signal.subspan(1), signal); }

/// The amplitude and phase of the sinusoid at that frequency, through a Hann window.
inline std::complex<double> partial_at(Samples signal, double frequency) {
  const auto frames = static_cast<double>(signal.size());
  const auto step = std::polar(1.0, -dsp::two_pi * frequency);
  const auto window_step = std::polar(1.0, dsp::two_pi / frames);
  std::complex<double> sum = 0;
  std::complex<double> phase = 1;
  std::complex<double> window = 1;
  for (const float sample : signal) {
    sum += sample * (1 - window.real()) * phase;
    phase *= step;
    window *= window_step;
  }
  return 2.0 * sum / frames;
}

inline double tone_at(Samples signal, double frequency) { return std::abs(partial_at(signal, frequency)); }

}  // namespace tutti::test
