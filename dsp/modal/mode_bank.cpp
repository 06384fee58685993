#include "dsp/modal/mode_bank.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "dsp/core/filters.hpp"
#include "dsp/modal/kernels.hpp"

namespace tutti::dsp::modal {
namespace {

/// A lossless mode is given this much, so that it has a logarithm.
constexpr double least_decay = 1e-6;

}  // namespace

Workspace::Workspace(int most_drives, int most_taps)
    : floats_((most_drives + most_taps) * kernels::floats_per_gain + most_taps * kernels::floats_per_sum +
              kernels::most_lanes) {}

float* Workspace::data() {
  void* start = floats_.data();
  size_t space = floats_.size() * sizeof(float);
  return static_cast<float*>(std::align(kernels::most_lanes * sizeof(float), 1, start, space));
}

ModeBank::ModeBank(std::span<const Mode> modes, std::span<const Mode> targets, double centre, double rate)
    : size_(static_cast<int>(modes.size())), rate_(rate), state_(size_) {
  for (auto* array : {&spectrum_.angle, &spectrum_.decay, &spectrum_.angle_glide, &spectrum_.decay_glide,
                      &spectrum_.height, &poles_.spring, &poles_.loss, &poles_.sine, &poles_.intake}) {
    array->resize(padded(size_));
  }
  for (int m = 0; m < size_; ++m) {
    const Mode& mode = modes[m];
    const Mode& target = targets.empty() ? mode : targets[m];
    const double decay = std::max(mode.decay, least_decay);
    spectrum_.angle[m] = two_pi * mode.frequency / rate;
    spectrum_.decay[m] = decay / rate;
    spectrum_.angle_glide[m] = std::log(target.frequency / mode.frequency);
    spectrum_.decay_glide[m] = std::log(std::max(target.decay, least_decay) / decay);
    spectrum_.height[m] = std::log(mode.frequency / centre);
    spectrum_.lowest = std::min(spectrum_.lowest, spectrum_.height[m]);
  }
  find_poles();
}

void ModeBank::tune(const Tuning& tuning) {
  if (tuning == tuning_) return;
  tuning_ = tuning;
  find_poles();
}

void ModeBank::find_poles() {
  // Shedding part of a group would save nothing.
  const int kept = padded(std::max(1, static_cast<int>(tuning_.keep * size_)));
  kernels::find_poles(spectrum_, tuning_, std::min(kept, size_), rate_, poles_);
}

void ModeBank::render(std::span<const Drive> drives, std::span<const Tap> taps, int frames,
                      Workspace& workspace) {
  if (silent_ && drives.empty()) return;
  silent_ = !kernels::render({poles_, state_, drives, taps, frames, workspace.data()});
}

void ModeBank::silence() {
  if (silent_) return;
  std::ranges::fill(state_.re, 0.F);
  std::ranges::fill(state_.im, 0.F);
  silent_ = true;
}

}  // namespace tutti::dsp::modal
