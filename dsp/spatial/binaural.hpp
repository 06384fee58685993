#pragma once

#include <array>
#include <span>
#include <vector>

#include "dsp/core/voice.hpp"

namespace tutti::dsp::spatial {

/// The impulse responses from one speaker to the two ears. They have the same length.
struct Ears {
  std::vector<float> left;
  std::vector<float> right;
};

/// Adds a quantum of `signal`, filtered, to `left` and `right`. It reads the samples before `signal` too.
void convolve_ears(const float* signal, const Ears& ears, float* left, float* right);

/// Mixes virtual speakers for headphones. It convolves directly, which adds no delay. Audio thread.
class Binaural {
 public:
  /// A channel with empty responses is not heard.
  explicit Binaural(std::vector<Ears> channels);

  /// Each channel is heard once in a block, and then the block is taken.
  void hear(int channel, std::span<const float> signal);
  void take(float* left, float* right, int frames);
  void reset();

 private:
  struct Source {
    Ears ears;
    std::vector<float> history;  ///< As many past samples as the responses are long, and then a quantum.
    size_t silence = 0;          ///< How many of the past samples are 0.
  };

  std::vector<Source> sources_;
  std::array<float, quantum> left_{};
  std::array<float, quantum> right_{};
};

}  // namespace tutti::dsp::spatial
