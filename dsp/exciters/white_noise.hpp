#pragma once

#include <cstdint>
#include <span>

namespace tutti::dsp::exciters {

/// Even noise, as a hash of the sample's number: it vectorises, and is the same however it is cut up.
class WhiteNoise {
 public:
  explicit WhiteNoise(uint64_t seed) : count_(seed), key_(seed >> 32) {}

  /// Values between -peak and peak.
  void fill(std::span<float> out, float peak = 1);

 private:
  uint32_t count_;
  uint32_t key_;
};

}  // namespace tutti::dsp::exciters
