#include "dsp/spatial/test_signal.hpp"

#include "dsp/core/filters.hpp"

namespace tutti::dsp::spatial {

TestSignal::TestSignal(double rate, std::vector<int> channels)
    : channels_(std::move(channels)),
      period_(static_cast<int>(rate)),
      edge_(static_cast<int>(rate * smoothing_seconds)),
      level_(rate) {
  // Independent noises of equal power, low-passed two octaves apart, sum to pink noise within half a decibel.
  constexpr int count = 6;
  constexpr double rms = 0.1;
  for (int k = 0; k < count; ++k) {
    const double feedback = std::exp(-two_pi * 15 * std::pow(4, k) / rate);
    const double gain = rms * std::sqrt(3 * (1 - feedback * feedback) / count);
    poles_.push_back({static_cast<float>(feedback), static_cast<float>(gain)});
  }
}

void TestSignal::set_level(float level) {
  if (level_.value() == 0) reset();
  level_.set(level);
}

float TestSignal::pink() {
  float sum = 0;
  for (Pole& pole : poles_) sum += pole.state = pole.feedback * pole.state + pole.gain * random_.bipolar();
  return sum;
}

void TestSignal::render(int frames, Notices& notices) {
  sounding_ = level_.target() > 0 || level_.moving();
  if (!sounding_) return;
  // The pause between bursts is longer than a block, so a block never belongs to two channels.
  const int burst = period_ * 3 / 4;
  for (int i = 0; i < frames; ++i) {
    if (position_ == 0) {
      channel_ = held_ >= 0 ? held_ : channels_[step_++ % channels_.size()];
      notices.post({0, channel_ + 1, static_cast<float>(channel_ + 1)});
    }
    const int from_edge = std::clamp(std::min(position_, burst - position_), 0, edge_);
    block_[i] = pink() * level_.next() * static_cast<float>(from_edge) / static_cast<float>(edge_);
    position_ = (position_ + 1) % period_;
  }
}

void TestSignal::reset() {
  random_ = Random(0);
  for (Pole& pole : poles_) pole.state = 0;
  level_.settle();
  step_ = 0;
  position_ = 0;
}

}  // namespace tutti::dsp::spatial
