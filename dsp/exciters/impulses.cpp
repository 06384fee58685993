#include <array>
#include <cmath>
#include <utility>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/pulse_clock.hpp"
#include "dsp/exciters/strands.hpp"

namespace tutti::dsp::exciters {
namespace {

/// A train of band-limited impulses between a high-pass and a low-pass.
class Impulses {
 public:
  enum { frequency, sub, highpass, lowpass, drift };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {number("frequency", {0.1, 20000, 110, "Hz", exponential}, "Impulses a second."),
            number("sub", {0, 1, 0}, "The level of a second train, an octave below."),
            number("highpass", {20, 20000, 40, "Hz", exponential}, "Cuts what lies below."),
            number("lowpass", {20, 20000, 5000, "Hz", exponential}, "Cuts what lies above."),
            PulseClock::drift_parameter(1)};
  }

  explicit Impulses(const Birth& birth) : rate_(birth.rate), clock_(birth) {}

  void render(std::span<float> out, Controls controls) {
    clock_.pace(controls[frequency], controls[drift], out.size());
    highpass_.tune(controls[highpass], Svf::butterworth, rate_);
    lowpass_.tune(controls[lowpass], Svf::butterworth, rate_);
    // A duller impulse is larger, to carry the same energy. Dense ones shrink, so that they do not pile up.
    const double density = std::max(1.0, controls[frequency] / 1000.0);
    const double area = rate_ / (400 * density * std::sqrt(std::max(controls[lowpass], controls[frequency])));
    for (float& sample : out) {
      if (const auto late = clock_.tick()) {
        accented_ = !accented_;
        add(*late, area * (accented_ ? 1 + controls[sub] : 1) / (1 + controls[sub] / 2));
      }
      sample = highpass_(lowpass_(std::exchange(coming_[now_++ % taps], 0)).low).high;
    }
  }

 private:
  static constexpr unsigned taps = 32;
  /// In cycles a sample. The window takes the rest of the way to half the rate to reach its floor.
  static constexpr double cutoff = 0.4;

  /// A windowed sinc, whose middle comes half its length from now.
  void add(double late, double area) {
    for (unsigned k = 0; k < taps; ++k) {
      const double time = k + late - taps / 2.0;
      const double arch = 1 - time * time / (taps * taps / 4.0);
      const double sinc = time == 0 ? 2 * cutoff : std::sin(two_pi * cutoff * time) / (pi * time);
      coming_[(now_ + k) % taps] += static_cast<float>(area * sinc * arch * arch * arch * arch);
    }
  }

  double rate_;
  PulseClock clock_;
  std::array<float, taps> coming_{};
  unsigned now_ = 0;
  bool accented_ = false;
  Svf highpass_;
  Svf lowpass_;
};

}  // namespace

Made impulses(const Setup& setup) { return Strands<Impulses>::make(setup); }

}  // namespace tutti::dsp::exciters
