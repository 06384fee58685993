#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/mass/lag.hpp"
#include "dsp/mass/network.hpp"

namespace tutti::dsp::mass {

/// Mixes an input's audio, strikes and held value into one force or position.
class Driver {
 public:
  explicit Driver(const Input& input)
      : gain_(input.gain),
        scale_(input.scale),
        strike_(input.moves ? input.strike / Lag::impulse_peak(input.duration) : input.strike),
        pulse_(input.duration),
        glide_(input.glide),
        settling_(static_cast<int64_t>(12 * std::max(input.duration, input.glide)) + 1) {}

  void strike(double velocity) {
    impulse_ += strike_ * velocity;
    left_ = settling_;
  }
  void hold(double value) {
    held_ = scale_ * value;
    left_ = settling_;
  }
  /// Returns the value at rest.
  double reset() {
    pulse_.reset();
    glide_.reset(held_);
    impulse_ = 0;
    left_ = 0;
    return held_;
  }

  double operator()(double audio) {
    if (left_ == 0) return held_ + gain_ * audio;
    const double value = glide_(held_) + pulse_(impulse_) + gain_ * audio;
    impulse_ = 0;
    if (--left_ == 0) reset();
    return value;
  }

 private:
  double gain_;
  double scale_;
  double strike_;
  Lag pulse_;
  Lag glide_;
  int64_t settling_;  ///< Samples after which both lags have arrived, to the last bit.
  int64_t left_ = 0;
  double held_ = 0;
  double impulse_ = 0;
};

/// Makes a position or a force fit for a speaker. It blocks DC twice, since a body may be carried far more
/// than it vibrates, and turns down whatever would pass full scale.
class Leveller {
 public:
  Leveller(double gain, double rate)
      : gain_(gain),
        release_(std::exp(-1 / (release_seconds * rate))),
        blockers_{DcBlocker(rate), DcBlocker(rate)} {}

  double operator()(double in) {
    const double out = gain_ * blockers_[1](blockers_[0](in));
    peak_ = std::max(std::abs(out), peak_ * release_);
    return peak_ > 1 ? out / peak_ : out;
  }
  void reset(double offset) {
    blockers_[0].reset(offset);
    blockers_[1].reset();
    peak_ = 0;
  }

 private:
  static constexpr double release_seconds = 1;

  double gain_;
  double release_;
  std::array<DcBlocker, 2> blockers_;
  double peak_ = 0;
};

}  // namespace tutti::dsp::mass
