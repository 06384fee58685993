#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <span>

#include "dsp/chaos/voices.hpp"
#include "dsp/core/filters.hpp"
#include "tests/support/player.hpp"

namespace tutti::test {

/// A player that owns its voice.
struct Played : dsp::chaos::Made, Player {
  explicit Played(Made made) : Made(std::move(made)), Player(*voice, interface) {}
};

using Samples = std::span<const float>;

inline double mean(Samples x) { return std::accumulate(x.begin(), x.end(), 0.0) / x.size(); }
inline double rms(Samples x) {
  return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0) / x.size());
}

/// NaN if any sample is.
inline float peak(Samples x) {
  float most = 0;
  for (const float sample : x) {
    if (std::isnan(sample)) return sample;
    most = std::max(most, std::abs(sample));
  }
  return most;
}

/// Over the length of `a`.
inline float largest_difference(Samples a, Samples b) {
  Signal difference(a.size());
  std::transform(a.begin(), a.end(), b.begin(), difference.begin(), std::minus());
  return peak(difference);
}

/// The amplitude and phase at so many cycles a sample, under a Hann window.
inline std::complex<double> partial(Samples x, double cycles) {
  std::complex<double> sum = 0;
  for (size_t t = 0; t < x.size(); ++t) {
    sum += x[t] * (1 - std::cos(dsp::two_pi * t / x.size())) * std::polar(1.0, -dsp::two_pi * cycles * t);
  }
  return 2.0 * sum / static_cast<double>(x.size());
}

}  // namespace tutti::test
