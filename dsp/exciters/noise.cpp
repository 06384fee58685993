#include <utility>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

class Noise {
 public:
  static std::vector<Parameter> parameters() {
    return {choice("colour", {"white", "pink", "brown"}, 0, "Flat, or falling by 3 or 6 dB an octave.")};
  }

  Noise(double rate, uint64_t seed) : white_(seed), pink_(rate), brown_(rate) {
    // Every colour has the RMS of the white one. The sum is that of the one-pole filters' covariances.
    double pink_power = 0;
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

  void render(std::span<float> out, Controls controls) {
    white_.fill(out, peak);
    pink_.set(controls[0] == 1 ? 1 : 0);
    brown_.set(controls[0] == 2 ? 1 : 0);
    if (std::exchange(newborn_, false)) {
      pink_.settle();
      brown_.settle();
    }
    if (controls[0] == 0 && !pink_.moving() && !brown_.moving()) return;
    for (float& sample : out) {
      float pink = 0;
      for (int k = 0; k < poles; ++k) {
        low_[k] += pull_[k] * (sample - low_[k]);
        pink += weight_[k] * low_[k];
      }
      sample += pink_.next() * (pink - sample) + brown_.next() * (brown_gain_ * low_[0] - sample);
    }
  }

 private:
  static constexpr float peak = 0.25;
  /// Low-passes two octaves apart, each at half the level of the last, add up to pink.
  static constexpr int poles = 6;
  static constexpr double lowest_corner = 20;

  WhiteNoise white_;
  Smoothed pink_;
  Smoothed brown_;
  bool newborn_ = true;
  float brown_gain_;
  std::array<float, poles> pull_{};
  std::array<float, poles> weight_{};
  std::array<float, poles> low_{};
};

}  // namespace

Exciter noise(const Setup& setup) { return Strands<Noise>::make(setup); }

}  // namespace tutti::dsp::exciters
