#include <array>
#include <cmath>
#include <utility>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/drift.hpp"
#include "dsp/exciters/narrow_band.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// Noise through narrow bands, side by side, that swell and fade.
class Bands {
 public:
  enum { low, high, resonance, speed, depth, reach };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {
        number("low", {20, 20000, 110, "Hz", exponential}, "The lowest of the 13 bands."),
        number("high", {20, 20000, 5000, "Hz", exponential}, "The highest. The rest lie evenly in pitch."),
        number("resonance", {1, 500, 40, "", exponential}, "The Q of a band: from breath to a tone."),
        number("speed", {0.005, 10, 0.25, "/s", exponential}, "How often each band finds a new level."),
        number("depth", {0, 1, 1}, "How far the bands fade between swells."),
        number("reach", {0, 1, 1}, "From the middle band alone out to all of them.")};
  }

  explicit Bands(const Birth& birth) : rate_(birth.rate), white_(birth.seed) {
    Random random(birth.seed);
    for (Band& band : bands_) band.swell = Drift(random.bits());
  }

  void render(std::span<float> out, Controls controls) {
    const double turns = controls[speed] * static_cast<double>(out.size()) / rate_;
    for (int k = 0; k <= 2 * middle; ++k) {
      Band& band = bands_[k];
      const double pitch = octave_between(controls[low], controls[high], k / (2.0 * middle));
      const double swell = std::lerp(1.0, 2 * std::pow(band.swell.next(turns), 3), controls[depth]);
      const double presence = std::clamp(1.0 + controls[reach] * middle - std::abs(k - middle), 0.0, 1.0);
      band.gain = static_cast<float>(swell * presence) * band.filter.tune(pitch, controls[resonance], rate_);
    }
    white_.fill(out, 0.05F);
    for (float& sample : out) {
      // The gains come before the filters, which smooth their steps.
      const float noise = std::exchange(sample, 0);
      for (Band& band : bands_) sample += band.filter(band.gain * noise);
    }
  }

 private:
  struct Band {
    Drift swell;
    float gain = 0;
    NarrowBand filter;
  };
  static constexpr int middle = 6;

  double rate_;
  WhiteNoise white_;
  std::array<Band, 2 * middle + 1> bands_;
};

}  // namespace

Made bands(const Setup& setup) { return Strands<Bands>::make(setup); }

}  // namespace tutti::dsp::exciters
