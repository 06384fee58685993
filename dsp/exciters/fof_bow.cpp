#include <array>
#include <cmath>
#include <complex>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/pulse_clock.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// A train of formant wave functions: exp(-αt) · (1 - exp(-βt))² · sin(ωt). Multiplied out, each is three
/// decaying phasors, so three resonators play any number of them at once.
class FofBow {
 public:
  enum { frequency, formant, bandwidth, attack, rosin, vibrato, vibrato_rate, drift };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {
        number("frequency", {10, 8000, 220, "Hz", exponential}, "The pitch of the bowing."),
        number("formant", {0.5, 32, 2, "", exponential},
               "The strongest partial, as a multiple of the pitch."),
        number("bandwidth", {0.1, 8, 2, "", exponential}, "The formant's width, as a multiple of the pitch."),
        number("attack", {0.01, 1, 0.05, "periods", exponential}, "The rise of a pulse. Short is bright."),
        number("rosin", {0, 1, 0.25}, "Uneven pulses, and the hiss that comes with each."),
        number("vibrato", {0, 100, 0, "cents", squared}, "The depth of the vibrato."),
        number("vibrato-rate", {0.1, 12, 5.5, "/s"}, "The speed of the vibrato."),
        PulseClock::drift_parameter(2)};
  }

  explicit FofBow(const Birth& birth)
      : rate_(birth.rate), clock_(birth), white_(birth.seed), random_(birth.seed), blocker_(birth.rate) {}

  void render(std::span<float> out, Controls controls) {
    sway_ = std::fmod(sway_ + controls[vibrato_rate] * static_cast<double>(out.size()) / rate_, 1);
    const double bend = std::exp2(controls[vibrato] * std::sin(two_pi * sway_) / 1200);
    clock_.pace(controls[frequency] * bend, controls[drift], out.size());

    const double pitch = controls[frequency] / rate_;
    const double omega = two_pi * std::min(controls[formant] * pitch, 0.4);
    const double alpha = pi * controls[bandwidth] * pitch;
    const double beta = pitch / controls[attack];
    std::array<Phasor, 3> poles;
    std::array<Phasor, 3> steps;
    for (int k = 0; k < 3; ++k) steps[k] = std::exp(poles[k] = {-alpha - k * beta, omega});
    // Where pulses overlap they add in phase, and so would be louder than their energy alone makes them.
    const double overlap = std::tanh(alpha / pitch / 2);
    const double size = rms * std::sqrt(overlap / (pitch * energy(poles)));

    white_.fill(out, 0.3F * controls[rosin]);
    for (float& sample : out) {
      if (const auto late = clock_.tick()) {
        const double force = size * (1 + 0.5 * controls[rosin] * random_.bipolar());
        for (int k = 0; k < 3; ++k) phasors_[k] += force * weights[k] * std::exp(poles[k] * *late);
      }
      const Phasor sum = phasors_[0] + phasors_[1] + phasors_[2];
      sample = static_cast<float>(blocker_(sum.imag() + sample * sum.real()));
      for (int k = 0; k < 3; ++k) phasors_[k] *= steps[k];
    }
  }

 private:
  using Phasor = std::complex<double>;
  static constexpr std::array<double, 3> weights{1, -2, 1};
  static constexpr double rms = 0.1;

  /// The integral of one pulse's square.
  static double energy(const std::array<Phasor, 3>& poles) {
    double sum = 0;
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) {
        const Phasor both = poles[j] + poles[k];
        sum += weights[j] * weights[k] * both.real() * (1 / std::norm(both) - 1 / std::norm(both.real())) / 2;
      }
    }
    return sum;
  }

  double rate_;
  PulseClock clock_;
  WhiteNoise white_;
  Random random_;
  DcBlocker blocker_;
  double sway_ = 0;
  std::array<Phasor, 3> phasors_{};
};

}  // namespace

Made fof_bow(const Setup& setup) { return Strands<FofBow>::make(setup); }

}  // namespace tutti::dsp::exciters
