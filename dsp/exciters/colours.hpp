#pragma once

#include <array>
#include <cmath>

#include "dsp/core/filters.hpp"

namespace tutti::dsp::exciters {

/// Makes pink and brown noise from white, with the same RMS. Both fall away below the audible band.
class Colours {
 public:
  struct Outputs {
    float pink;
    float brown;
  };

  explicit Colours(double rate) : blocker_(rate, lowest_corner) {
    // The share of a low-pass's power that the blocker leaves.
    const auto kept = [](int k) { return 1 / (1 + std::pow(0.25, k)); };
    double pink_power = 0;  // The sum of the one-pole filters' covariances.
    for (int k = 0; k < poles; ++k) {
      const double corner = lowest_corner * std::pow(4, k);
      pull_[k] = static_cast<float>(1 - std::exp(-two_pi * corner / rate));
      weight_[k] = static_cast<float>(std::pow(0.5, k));
      for (int j = 0; j <= k; ++j) {
        const double both = pull_[j] * pull_[k];
        const double covariance = (kept(j) + kept(k)) / 2 * both / (pull_[j] + pull_[k] - both);
        pink_power += (j == k ? 1 : 2) * weight_[j] * weight_[k] * covariance;
      }
    }
    for (float& weight : weight_) weight /= static_cast<float>(std::sqrt(pink_power));
    brown_gain_ = static_cast<float>(std::sqrt((2 - pull_[0]) / pull_[0] / kept(0)));
  }

  Outputs operator()(float white) {
    const auto audible = static_cast<float>(blocker_(white));
    float pink = 0;
    for (int k = 0; k < poles; ++k) {
      low_[k] += pull_[k] * (audible - low_[k]);
      pink += weight_[k] * low_[k];
    }
    return {pink, brown_gain_ * low_[0]};
  }

 private:
  /// Low-passes two octaves apart, each at half the level of the last, add up to pink.
  static constexpr int poles = 6;
  static constexpr double lowest_corner = 20;

  DcBlocker blocker_;
  float brown_gain_;
  std::array<float, poles> pull_{};
  std::array<float, poles> weight_{};
  std::array<float, poles> low_{};
};

}  // namespace tutti::dsp::exciters
