#include "dsp/grain/scale.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

namespace tutti::dsp::grain {
namespace {

double nearer(double frequency, double below, double above) {
  return frequency * frequency < below * above ? below : above;
}

double nearest_degree(double frequency, double key, std::initializer_list<int> degrees) {
  const double semitones = 12 * std::log2(frequency / key);
  const double octave = 12 * std::floor(semitones / 12);
  double best = octave + 12;
  for (const int degree : degrees) {
    if (std::abs(octave + degree - semitones) < std::abs(best - semitones)) best = octave + degree;
  }
  return key * std::exp2(best / 12);
}

double nearest_mode(double frequency, std::span<const double> modes) {
  if (modes.empty()) return frequency;
  const auto above = std::lower_bound(modes.begin(), modes.end() - 1, frequency);
  return above == modes.begin() ? *above : nearer(frequency, above[-1], *above);
}

}  // namespace

double nearest_pitch(double frequency, Scale scale, double key, std::span<const double> modes) {
  switch (scale) {
    case Scale::chromatic:
      return nearest_degree(frequency, key, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
    case Scale::major:
      return nearest_degree(frequency, key, {0, 2, 4, 5, 7, 9, 11});
    case Scale::minor:
      return nearest_degree(frequency, key, {0, 2, 3, 5, 7, 8, 10});
    case Scale::pentatonic:
      return nearest_degree(frequency, key, {0, 2, 4, 7, 9});
    case Scale::whole_tone:
      return nearest_degree(frequency, key, {0, 2, 4, 6, 8, 10});
    case Scale::harmonics: {
      const double below = key * std::floor(frequency / key);
      return nearer(frequency, below, below + key);
    }
    case Scale::modes:
      return nearest_mode(frequency, modes);
    case Scale::off:
      break;
  }
  return frequency;
}

}  // namespace tutti::dsp::grain
