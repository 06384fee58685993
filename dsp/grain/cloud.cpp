#include "dsp/grain/cloud.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "dsp/core/smoothed.hpp"
#include "dsp/grain/kernels.hpp"
#include "dsp/grain/sound.hpp"

namespace tutti::dsp::grain {
namespace {

const OctaveFilter::Taps& output_taps() {
  static const auto taps = OctaveFilter::design(OctaveFilter::full_band, [](double /*f*/) { return 1; });
  return taps;
}

/// Cuts the next `frames` off a grain, from the octave of its sound that suits its speed.
Slice next_slice(Grain& grain, int frames) {
  const int first = grain.age < 0 ? static_cast<int>(std::ceil(-2 * grain.age)) : 0;
  const double age = grain.age + first / 2.0;
  const int count = std::min(2 * frames - first, static_cast<int>(2 * (grain.length - age)) + 1);

  const Sound& sound = *grain.sound;
  double frame = grain.start + age * (grain.speed + grain.bend * age);
  if (frame >= sound.frames) {
    const double loops = sound.frames * static_cast<double>(static_cast<int64_t>(frame / sound.frames));
    grain.start -= loops;
    frame -= loops;
  }
  const double speed = grain.speed + 2 * grain.bend * age;
  // At its very ends a steep glide runs a little past the speeds that it was given.
  const auto fastest = static_cast<unsigned>(
      std::clamp(std::max(speed, speed + grain.bend * (count - 1)), 0.0, sound.fastest()));
  const int octave = static_cast<int>(std::bit_width(fastest | 1)) - 1;
  const double scale = 1.0 / (1 << octave);
  const double index = (sound.origin + frame) * 2 * scale + Sound::lead;
  const auto whole = static_cast<int64_t>(index);
  const double phase_step = 1.0 / grain.length;
  const Slice slice{.grain = &grain,
                    .samples = &sound.octaves[octave][whole],
                    .first = first,
                    .count = count,
                    .offset = static_cast<float>(index - static_cast<double>(whole)),
                    .step = static_cast<float>(speed * scale),
                    .bend = static_cast<float>(grain.bend * scale / 2),
                    .phase = static_cast<float>(2 * age * phase_step - 1),
                    .phase_step = static_cast<float>(phase_step),
                    .fade = grain.fade,
                    .fade_step = grain.fade_step / 2};
  grain.age += frames;
  grain.fade -= grain.fade_step * static_cast<float>(frames);
  return slice;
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
  // Cutting is one long chain of arithmetic, which the processor overlaps only among grains cut together.
  std::array<Slice, 32> slices;
  for (size_t at = 0; at < grains_.size(); at += slices.size()) {
    const size_t count = std::min(slices.size(), grains_.size() - at);
    for (size_t i = 0; i < count; ++i) slices[i] = next_slice(grains_[at + i], frames);
    add_slices(std::span(slices).first(count), buses_.data());
  }
  for (size_t i = grains_.size(); i-- > 0;) {
    if (!grains_[i].over()) continue;
    grains_[i] = grains_.back();
    grains_.pop_back();
  }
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
