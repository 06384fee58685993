#pragma once

#include <array>
#include <functional>

#include "dsp/core/voice.hpp"

namespace tutti::dsp::grain {

/// A linear-phase low-pass that doubles or halves the rate of one stream.
class OctaveFilter {
 public:
  /// In samples at the higher rate.
  static constexpr int delay = 52;

  /// The even taps and the odd ones.
  using Taps = std::array<std::array<float, delay + 1>, 2>;

  /// Follows `gain` up to 0.023 below `cutoff`, and is 75 dB down from as far above it. Frequencies are in
  /// cycles a sample at the higher rate.
  static Taps design(double cutoff, const std::function<double(double)>& gain);

  /// The cutoff that stops everything from half the lower rate up.
  static constexpr double full_band = 0.227;

  explicit OctaveFilter(const Taps& taps) : taps_(&taps) {}

  /// `frames` counts samples at the lower rate, at most a quantum. `out` may be `in`.
  void halve(const float* in, int frames, float* out);
  void twice(const float* in, int frames, float* out);

  void reset() { past_ = {}; }

 private:
  static constexpr int memory = delay + 1;
  void slide(int frames);

  const Taps* taps_;
  std::array<std::array<float, memory + quantum>, 2> past_{};
};

}  // namespace tutti::dsp::grain
