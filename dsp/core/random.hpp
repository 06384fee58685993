#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>

namespace tutti::dsp {

/// A seeded generator (SplitMix64, after Steele, Lea and Flood) that gives the same numbers everywhere,
/// which the standard distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t bits() {
    uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }

  /// In [0, 1).
  float uniform() { return static_cast<float>(static_cast<int32_t>(bits() >> 40)) * 0x1p-24F; }
  float uniform(float low, float high) { return low + (high - low) * uniform(); }
  float bipolar() { return uniform(-1, 1); }
  /// Even over the octaves between two positive numbers.
  float logarithmic(float low, float high) { return low * std::pow(high / low, uniform()); }

 private:
  uint64_t state_;
};

/// A seed of its own for each named part, so that adding one part leaves the others' sound unchanged.
inline uint64_t derive_seed(uint64_t seed, std::string_view name) {
  for (const char c : name) seed = Random(seed ^ static_cast<unsigned char>(c)).bits();
  return seed;
}

}  // namespace tutti::dsp
