#pragma once

#include <algorithm>
#include <vector>

#include "dsp/chaos/resampler.hpp"
#include "dsp/core/voice.hpp"

namespace tutti::dsp::chaos {

/// The rate that the papers' feedback loops were written for. At another they are other instruments.
inline constexpr double tick_rate = 44100;
/// Their controls move once in so many ticks.
inline constexpr int control_ticks = 32;

/// Runs a loop at `tick_rate` whatever the device's rate is, converting its input and its outputs.
class FixedRate {
 public:
  FixedRate(double rate, int channels)
      : channels_(channels),
        ticks_(static_cast<size_t>(quantum * std::max(1.0, tick_rate / rate)) + 2),
        in_(rate, tick_rate, 1, static_cast<int>(ticks_.size())),
        out_(tick_rate, rate, channels, static_cast<int>(ticks_.size())) {}

  /// Writes `frames` interleaved frames to `out`. Calls `control()` every `control_ticks`, and between those
  /// `loop(in, out, ticks)`. `input` may be null.
  template <typename Control, typename Loop>
  void run(const float* input, int frames, float* out, Control control, Loop loop) {
    float* fed = in_.append(frames);
    if (input) {
      std::copy_n(input, frames, fed);
    } else {
      std::fill_n(fed, frames, 0.F);
    }
    const int ticks = out_.missing(frames);
    in_.read(ticks, ticks_.data());
    float* made = out_.append(ticks);
    for (int done = 0; done < ticks;) {
      if (since_control_ == 0) control();
      const int count = std::min(ticks - done, control_ticks - since_control_);
      loop(&ticks_[done], made + done * channels_, count);
      done += count;
      since_control_ = (since_control_ + count) % control_ticks;
    }
    out_.read(frames, out);
  }

  void reset() {
    in_.reset();
    out_.reset();
    since_control_ = 0;
  }

 private:
  int channels_;
  std::vector<float> ticks_;
  Resampler in_;
  Resampler out_;
  int since_control_ = 0;
};

}  // namespace tutti::dsp::chaos
