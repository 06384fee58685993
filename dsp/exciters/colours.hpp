#pragma once

#include <array>
#include <cmath>

#include "dsp/core/filters.hpp"

namespace tutti::dsp::exciters {

/// Makes pink and brown noise from white, with the same RMS.
class Colours {
 public:
  struct Outputs {
    float pink;
    float brown;
  };

  explicit Colours(double rate) {
    double pink_power = 0;  // The sum of the one-pole filters' covariances.
    for (int k = 0; k < poles; ++k) {
      const double corner = lowest_corner * std::pow(4, k);
      pull_[k] = static_cast<float>(1 - std::exp(-two_pi * corner / rate));
      weight_[k] = static_cast<float>(std::pow(0.5, k));
      for (int j = 0; j <= k; ++j) {
        const double both = pull_[j] * pull_[k];
        pink_power += (j == k ? 1 : 2) * weight_[j] * weight_[k] * both / (pull_[j] + pull_[k] - both);
      }
    }
    for (float& weight : weight_) weight /= static_cast<float>(std::sqrt(pink_power));
    brown_gain_ = std::sqrt((2 - pull_[0]) / pull_[0]);
  }

  Outputs operator()(float white) {
    float pink = 0;
    for (int k = 0; k < poles; ++k) {
      low_[k] += pull_[k] * (white - low_[k]);
      pink += weight_[k] * low_[k];
    }
    return {pink, brown_gain_ * low_[0]};
  }

 private:
  /// Low-passes two octaves apart, each at half the level of the last, add up to pink.
  static constexpr int poles = 6;
  static constexpr double lowest_corner = 20;

  float brown_gain_;
  std::array<float, poles> pull_{};
  std::array<float, poles> weight_{};
  std::array<float, poles> low_{};
};

}  // namespace tutti::dsp::exciters
