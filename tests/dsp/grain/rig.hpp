#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "dsp/grain/granulator.hpp"
#include "tests/support/player.hpp"
#include "tests/support/tones.hpp"

namespace tutti::dsp::grain {

using namespace test;

inline constexpr int rate = 48000;
/// The output filter's.
inline constexpr int latency = OctaveFilter::delay / 2;

/// A granulator at full amplitude, whose grains pile up.
struct Rig : Player {
  explicit Rig(Settings settings, const Setup& setup = {.outputs = 1})
      : Rig(std::make_unique<Granulator>(setup)) {
    set({{"amplitude", 1}, {"balance", 0}});
    set(settings);
  }

  void load(const Signal& samples, std::vector<double> modes = {}) {
    Material material;
    if (!samples.empty()) material.file = std::make_shared<Sound>(looped(samples));
    material.modes = std::move(modes);
    receive(material);
  }

  Signal mono(double seconds, const Signal& input = {}) {
    return render(static_cast<int>(seconds * rate), input)[0];
  }

  std::unique_ptr<Granulator> voice;

 private:
  explicit Rig(std::unique_ptr<Granulator> made) : Player(*made, made->interface()), voice(std::move(made)) {}
};

template <typename Enum>
float pick(Enum choice) {
  return static_cast<float>(choice);
}

/// Hann grains that overlap by half add up to their source, if they are in phase.
inline void make_seamless(Rig& rig) {
  rig.set({{"envelope", pick(Envelope::hann)}, {"duration", 0.1}, {"density", 20}});
}

inline Signal sine(double frequency, double seconds) {
  return sine_of(frequency / rate, static_cast<size_t>(seconds * rate));
}

inline Samples part(const Signal& signal, double from, double seconds) {
  return std::span(signal).subspan(std::lround(from * rate), std::lround(seconds * rate));
}

/// One grain as the output shows it.
struct Heard {
  int start = 0;
  double seconds = 0;
  double centre = 0;  ///< Of its energy, in frames.
  double peak = 0;
  double pitch = 0;
};

inline double pitch_of(Samples tone) {
  std::vector<double> rises;
  for (int i = 1; i < std::ssize(tone); ++i) {
    if (tone[i - 1] < 0 && tone[i] >= 0) rises.push_back(i - double{tone[i]} / (tone[i] - tone[i - 1]));
  }
  return rises.size() < 2 ? 0 : rate * static_cast<double>(rises.size() - 1) / (rises.back() - rises.front());
}

/// Splits a signal at its silences. A grain that the end cuts off is left out.
inline std::vector<Heard> grains_in(const Signal& signal) {
  constexpr int gap = 8;
  std::vector<Heard> grains;
  int first = -1;
  int last = -1;
  for (int i = 0; i < std::ssize(signal); ++i) {
    if (std::abs(signal[i]) > 1e-3) {
      if (first < 0) first = i;
      last = i;
    }
    if (first < 0 || i < last + gap) continue;
    const auto grain = std::span(signal).subspan(first, last + 1 - first);
    Heard heard{first, static_cast<double>(grain.size()) / rate};
    const double energy = energy_of(grain);
    for (int k = first; k <= last; ++k) {
      heard.centre += double{signal[k]} * signal[k] * k / energy;
      heard.peak = std::max<double>(heard.peak, std::abs(signal[k]));
    }
    heard.pitch = pitch_of(grain.subspan(grain.size() / 8, grain.size() * 3 / 4));
    grains.push_back(heard);
    first = -1;
  }
  return grains;
}

}  // namespace tutti::dsp::grain
