#include "dsp/spatial/binaural.hpp"

#include <algorithm>

namespace tutti::dsp::spatial {

Binaural::Binaural(std::vector<Ears> channels) {
  for (Ears& ears : channels) {
    const size_t length = ears.left.size();
    sources_.push_back({std::move(ears), std::vector<float>(length + quantum), length});
  }
}

void Binaural::hear(int channel, std::span<const float> signal) {
  Source& source = sources_[channel];
  const size_t length = source.ears.left.size();
  const bool silent = std::ranges::all_of(signal, [](float sample) { return sample == 0; });
  if (silent && source.silence >= length) return;
  source.silence = silent ? source.silence + signal.size() : 0;

  float* history = source.history.data();
  std::ranges::copy(signal, history + length);
  convolve_ears(history + length, source.ears, left_.data(), right_.data());
  std::copy_n(history + signal.size(), length, history);
}

void Binaural::take(float* left, float* right, int frames) {
  std::copy_n(left_.begin(), frames, left);
  std::copy_n(right_.begin(), frames, right);
  left_ = right_ = {};
}

void Binaural::reset() {
  for (Source& source : sources_) std::ranges::fill(source.history, 0.F);
}

}  // namespace tutti::dsp::spatial
