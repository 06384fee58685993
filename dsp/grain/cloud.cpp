#include "dsp/grain/cloud.hpp"

#include <algorithm>

#include "dsp/core/smoothed.hpp"
#include "dsp/grain/kernels.hpp"

namespace tutti::dsp::grain {
namespace {

const OctaveFilter::Taps& output_taps() {
  static const auto taps = OctaveFilter::design(OctaveFilter::full_band, [](double /*f*/) { return 1; });
  return taps;
}

}  // namespace

Cloud::Cloud(double rate, int outputs, int limit)
    : limit_(limit),
      fade_step_(static_cast<float>(1 / (smoothing_seconds * rate))),
      grains_(limit),  // Written once here, so that the audio thread meets no fresh page.
      buses_(outputs),
      filters_(outputs, OctaveFilter(output_taps())) {
  grains_.clear();
}

void Cloud::render(std::span<float* const> outputs, int frames) {
  if (silent()) {
    for (float* output : outputs) std::fill_n(output, frames, 0.F);
    return;
  }
  ringing_ = grains_.empty() ? std::max(0, ringing_ - frames) : OctaveFilter::delay + 1;
  std::fill(buses_.begin(), buses_.end(), Bus{});
  add_grains(grains_, frames, buses_.data());
  std::erase_if(grains_, [](const Grain& grain) { return grain.over(); });
  for (size_t k = 0; k < buses_.size(); ++k) filters_[k].halve(buses_[k].samples.data(), frames, outputs[k]);
}

void Cloud::release_below(float rank) {
  for (Grain& grain : grains_) {
    if (grain.rank < rank) grain.fade_step = fade_step_;
  }
}

void Cloud::release(const Sound* sound) {
  for (Grain& grain : grains_) {
    if (grain.sound == sound) grain.fade_step = fade_step_;
  }
}

void Cloud::drop(const Sound* sound) {
  std::erase_if(grains_, [&](const Grain& grain) { return grain.sound == sound; });
}

int Cloud::readers(const Sound* sound) const {
  const auto reads = [&](const Grain& grain) { return grain.sound == sound; };
  return static_cast<int>(std::count_if(grains_.begin(), grains_.end(), reads));
}

void Cloud::reset() {
  grains_.clear();
  ringing_ = 0;
  for (OctaveFilter& filter : filters_) filter.reset();
}

}  // namespace tutti::dsp::grain
