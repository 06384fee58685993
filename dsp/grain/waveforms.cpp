#include "dsp/grain/waveforms.hpp"

#include "dsp/core/filters.hpp"
#include "dsp/core/random.hpp"
#include "dsp/grain/interpolation.hpp"

namespace tutti::dsp::grain {
namespace {

/// `harmonic` gives the amplitude of each sine.
Sound one_cycle(double (*harmonic)(int)) {
  constexpr int frames = 2048;  // Room for all the audible harmonics of 23 Hz.
  Sound sound{.frames = frames};
  for (int period = 2 * frames; period >= 8; period /= 2) {
    std::vector<float> sine(period);
    for (int i = 0; i < period; ++i) sine[i] = static_cast<float>(std::sin(two_pi * i / period));
    std::vector<float>& octave = sound.octaves.emplace_back(period + Sound::overhang);
    for (int h = 1; h < OctaveFilter::full_band * period; ++h) {
      if (harmonic(h) == 0) continue;
      const auto amplitude = static_cast<float>(harmonic(h) / cubic_gain(static_cast<double>(h) / period));
      for (int i = 0; i < std::ssize(octave); ++i) {
        octave[i] += amplitude * sine[(h * (i - Sound::lead)) & (period - 1)];
      }
    }
  }
  return sound;
}

Sound noise_loop() {
  std::vector<float> samples(size_t{1} << 17);
  Random random(1);
  for (float& sample : samples) sample = random.bipolar();
  return looped(samples);
}

}  // namespace

const Waveforms& waveforms() {
  static const Waveforms sounds{
      one_cycle([](int h) { return h == 1 ? 1.0 : 0.0; }),
      one_cycle([](int h) { return h % 2 * (2 - h % 4) * 8 / (pi * pi * h * h); }),
      one_cycle([](int h) { return h % 2 * 4 / (pi * h); }),
      one_cycle([](int h) { return (h % 2 == 1 ? 2 : -2) / (pi * h); }),
      noise_loop(),
  };
  return sounds;
}

}  // namespace tutti::dsp::grain
