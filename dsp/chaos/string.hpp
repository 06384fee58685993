#pragma once

#include <array>
#include <vector>

#include "dsp/core/filters.hpp"
#include "dsp/core/smoothed.hpp"

namespace tutti::dsp::chaos {

/// A digital waveguide: a delay line with a low-pass in its loop, tuned so that the two together take one
/// period. It is heard through a pickup, which passes no DC.
class String {
 public:
  explicit String(double rate);

  /// `decay` is the fundamental's t60. `damping`, 0 to 1, shortens that of the overtones. The string glides
  /// there if it is ringing.
  void tune(double freq, double decay, double damping);

  float operator()(float in);

  bool at_rest() const { return quiet_ >= static_cast<int>(line_.size()); }
  void reset();

 private:
  static constexpr int taps = 6;

  void settle();
  void place_taps();
  float past(int frames) const { return line_[(now_ - frames) & mask_]; }

  double rate_;
  std::vector<float> line_;
  unsigned mask_;
  unsigned now_ = 0;
  Smoothed delay_;
  Smoothed gain_;
  Smoothed pole_;
  std::array<float, taps> weights_{};
  int nearest_ = 0;
  double push_ = 0;  ///< The slow part of the input.
  double push_pull_ = 0;
  double low_ = 0;
  int quiet_ = 0;
};

}  // namespace tutti::dsp::chaos
