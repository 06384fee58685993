#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "dsp/chaos/gutter.hpp"
#include "dsp/core/filters.hpp"

namespace tutti::test {

/// The Gutter network straight from its equations, at 44.1 kHz, one oscillator and one biquad at a time. The
/// tests hold the vectorised voice against it, and the benchmark races the two.
template <typename Real>
class PlainGutter {
 public:
  static constexpr double rate = 44100;

  struct Settings {
    Real drive = 2.2;
    Real damping = 0.29;
    Real mod = 0.32;
    Real forcing_rate = 2;
    Real q = 136;
    Real soften = 6000;
    Real interaction = 0.3;
  };

  PlainGutter(const std::vector<dsp::chaos::Bank>& banks, const Settings& settings)
      : settings_(settings),
        soften_(std::sin(dsp::two_pi * settings.soften / rate)),
        oscillators_(banks.size()),
        echo_(delay * banks.size()) {
    for (size_t i = 0; i < banks.size(); ++i) {
      for (const dsp::chaos::Filter& filter : banks[i]) {
        const double angle = dsp::two_pi * filter.freq / rate;
        const double alpha = std::sin(angle) / (2 * settings.q);
        oscillators_[i].filters.push_back({.b = static_cast<Real>(filter.gain * alpha / (1 + alpha)),
                                           .a1 = static_cast<Real>(-2 * std::cos(angle) / (1 + alpha)),
                                           .a2 = static_cast<Real>((1 - alpha) / (1 + alpha))});
      }
    }
  }

  /// Writes one sample for each oscillator.
  void tick(float* out) {
    Real* echo = &echo_[(now_++ % delay) * oscillators_.size()];
    Real all = 0;
    for (size_t i = 0; i < oscillators_.size(); ++i) all += echo[i];
    for (size_t i = 0; i < oscillators_.size(); ++i) {
      const Real damping = settings_.damping + settings_.interaction * (all - echo[i]);
      out[i] = echo[i] = step(oscillators_[i], std::clamp<Real>(damping, 1e-4, 1));
    }
  }

 private:
  static constexpr size_t delay = 2000;

  struct Biquad {
    Real b, a1, a2;
    Real first = 0, second = 0;
  };
  struct Oscillator {
    std::vector<Biquad> filters;
    Real x = 0, y = 0, u = 0, f = 0, out = 0;
    double phase = 0;
  };

  Real step(Oscillator& o, Real damping) const {
    Real f = 0;
    for (Biquad& filter : o.filters) {
      const Real passed = filter.b * o.x + filter.first;
      filter.first = filter.second - filter.a1 * passed;
      filter.second = -filter.b * o.x - filter.a2 * passed;
      f += passed;
    }
    f *= settings_.drive;
    o.y += f - f * f * f - damping * o.y + settings_.mod * std::sin(static_cast<Real>(o.phase));
    o.phase += dsp::two_pi * settings_.forcing_rate / rate;
    if (o.phase > dsp::pi) o.phase -= dsp::two_pi;
    o.u = soften_ * (f + o.y) + (soften_ - 1) * o.u;
    o.x = std::atan(o.u);
    o.out = static_cast<Real>(1 - dsp::two_pi * 10 / rate) * o.out + (f - o.f) / 8;
    o.f = f;
    return o.out;
  }

  Settings settings_;
  Real soften_;
  std::vector<Oscillator> oscillators_;
  std::vector<Real> echo_;
  size_t now_ = 0;
};

}  // namespace tutti::test
