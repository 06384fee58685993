#include "dsp/chaos/resampler.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "dsp/core/filters.hpp"
#include "dsp/core/voice.hpp"

namespace tutti::dsp::chaos {
namespace {

constexpr int taps_at_lower_rate = 24;
/// Every common pair of rates has fewer, and is exact. For the others the timing error lies 70 dB down.
constexpr int most_phases = 1024;

/// A low-pass at the Nyquist frequency under a Blackman window, `t` samples from its middle.
double windowed_sinc(double t) {
  const double angle = two_pi * t / taps_at_lower_rate;
  if (std::abs(angle) >= pi) return 0;
  const double window = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
  return t == 0 ? 1 : window * std::sin(pi * t) / (pi * t);
}

}  // namespace

Resampler::Resampler(double from, double to, int channels, int longest)
    : from_(static_cast<int>(std::lround(from))),
      to_(static_cast<int>(std::lround(to))),
      channels_(channels) {
  const int common = std::gcd(from_, to_);
  from_ /= common;
  to_ /= common;
  const double stretch = std::max(1.0, from / to);
  taps_ = wide * static_cast<int>(std::ceil(taps_at_lower_rate * stretch / wide));
  phases_ = std::min(to_, most_phases);
  table_.resize((phases_ + 1) * taps_);
  for (int phase = 0; phase <= phases_; ++phase) {
    const double middle = 0.5 * taps_ - 1 + static_cast<double>(phase) / phases_;
    float* row = &table_[phase * taps_];
    for (int k = 0; k < taps_; ++k) row[k] = static_cast<float>(windowed_sinc((k - middle) / stretch));
    const float sum = std::accumulate(row, row + taps_, 0.F);
    for (int k = 0; k < taps_; ++k) row[k] /= sum;
  }
  history_.resize((2 * taps_ + longest) * channels_);
  reset();
}

int Resampler::missing(int frames) const { return (phase_ + (frames - 1) * from_) / to_ + taps_ - filled_; }

float* Resampler::append(int frames) {
  filled_ += frames;
  return &history_[(filled_ - frames) * channels_];
}

void Resampler::read(int frames, float* out) {
  const float row_per_phase = static_cast<float>(phases_) / static_cast<float>(to_);
  const int whole = from_ / to_;
  const int part = from_ % to_;
  int start = 0;
  for (int done = 0; done < frames; done += quantum) {
    const int count = std::min(quantum, frames - done);
    std::array<Window, quantum> windows;
    for (int i = 0; i < count; ++i) {
      const int row = (static_cast<int>(2 * row_per_phase * static_cast<float>(phase_)) + 1) / 2;
      windows[i] = {&table_[row * taps_], &history_[start * channels_]};
      phase_ += part;
      start += whole + (phase_ >= to_ ? 1 : 0);
      if (phase_ >= to_) phase_ -= to_;
    }
    (channels_ == 1 ? weigh_mono : weigh_wide)(windows.data(), count, taps_, out + done * channels_);
  }
  if (start == 0) return;
  std::copy(history_.begin() + start * channels_, history_.begin() + filled_ * channels_, history_.begin());
  filled_ -= start;
}

void Resampler::reset() {
  std::fill(history_.begin(), history_.end(), 0.F);
  filled_ = taps_ - 1;
  phase_ = 0;
}

}  // namespace tutti::dsp::chaos
