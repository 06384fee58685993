#include "dsp/modal/mode_bank.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/modal/kernels.hpp"

namespace tutti::dsp::modal {
namespace {

/// A lossless mode is given this much, so that it has a logarithm.
constexpr double least_decay = 1e-6;

/// Makes `known` the rows of `ports`, and returns whether they were so already.
template <typename Port>
bool same_rows(std::vector<const Row*>& known, std::span<const Port> ports) {
  if (std::ranges::equal(known, ports, {}, {}, &Port::gains)) return true;
  known.clear();
  for (const Port& port : ports) known.push_back(port.gains);
  return false;
}

}  // namespace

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

void ModeBank::reserve(Load usual, Load most) {
  workspace_.floats.resize(kernels::workspace_size(size_, usual, most));
  workspace_.drives.reserve(most.drives);
  workspace_.taps.reserve(most.taps);
  forget_rows();
}

void ModeBank::tune(const Tuning& tuning) {
  if (tuning == tuning_) return;
  tuning_ = tuning;
  find_poles();
  forget_rows();
}

void ModeBank::find_poles() {
  // Shedding part of a group would save nothing.
  const int kept = padded(std::max(1, static_cast<int>(tuning_.keep * size_)));
  kernels::find_poles(spectrum_, tuning_, std::min(kept, size_), rate_, poles_);
}

void ModeBank::render(std::span<const Drive> drives, std::span<const Tap> taps, int frames) {
  if (silent_ && drives.empty()) return;
  if (!same_rows(workspace_.drives, drives)) forget_rows();
  if (!same_rows(workspace_.taps, taps)) forget_rows();
  silent_ = !kernels::render({poles_, state_, drives, taps, frames, workspace_});
}

void ModeBank::silence() {
  if (silent_) return;
  std::ranges::fill(state_.re, 0.F);
  std::ranges::fill(state_.im, 0.F);
  silent_ = true;
  forget_rows();
}

}  // namespace tutti::dsp::modal
