#include "dsp/spatial/dbap.hpp"

#include "dsp/spatial/geometry.hpp"

namespace tutti::dsp::spatial {

Dbap::Dbap(std::span<const Direction> speakers, double rolloff, double blur)
    : exponent_(static_cast<float>(rolloff / (40 * std::log10(2.0)))) {
  const double radius = std::max(1e-3, std::ranges::max(speakers, {}, &Direction::distance).distance);
  for (const Direction& speaker : speakers) speakers_.push_back(to_cartesian(speaker) * (1 / radius));
  blur_ = blur / radius;
}

void Dbap::pan(Direction source, double spread, std::span<float> gains) const {
  const Cartesian place = to_cartesian(source);
  // Full spread is a blur so large that every speaker is equally far.
  const double blur = blur_ + spread / std::max(1 - spread, 1e-6);
  for (size_t k = 0; k < gains.size(); ++k) {
    const Cartesian way = speakers_[k] - place;
    gains[k] = static_cast<float>(dot(way, way) + blur * blur + 1e-20);
  }
  // Relative to the nearest speaker, so that a source on top of one overflows nothing.
  const float nearest = std::ranges::min(gains);
  for (float& gain : gains) {
    gain = std::pow(nearest / gain, exponent_);
    if (gain < 1e-5F) gain = 0;  // 100 dB down is not worth mixing.
  }
  normalise_power(gains);
}

}  // namespace tutti::dsp::spatial
