#include <array>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/colours.hpp"
#include "dsp/exciters/drift.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// Pink noise through a row of wandering notches.
class Drone {
 public:
  enum { low, high, speed, width, highpass, lowpass };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {number("low", {20, 20000, 50, "Hz", exponential}, "The lowest that a notch goes."),
            number("high", {20, 20000, 12000, "Hz", exponential}, "The highest that a notch goes."),
            number("speed", {0.005, 10, 0.1, "/s", exponential}, "How often each notch finds a new place."),
            number("width", {0.05, 2, 0.7, "octaves", exponential}, "The mean width of a notch."),
            number("highpass", {20, 20000, 80, "Hz", exponential}, "Cuts what lies below."),
            number("lowpass", {20, 20000, 10000, "Hz", exponential}, "Cuts what lies above.")};
  }

  explicit Drone(const Birth& birth) : rate_(birth.rate), white_(birth.seed), colours_(birth.rate) {
    Random random(birth.seed);
    for (Notch& notch : notches_) notch = {Drift(random.bits()), random.logarithmic(0.6, 1.7)};
  }

  void render(std::span<float> out, Controls controls) {
    const double turns = controls[speed] * static_cast<double>(out.size()) / rate_;
    for (Notch& notch : notches_) {
      const double q = 0.5 / std::sinh(std::numbers::ln2 / 2 * notch.width * controls[width]);
      notch.filter.tune(octave_between(controls[low], controls[high], notch.place.next(turns)), q, rate_);
    }
    highpass_.tune(controls[highpass], Svf::butterworth, rate_);
    lowpass_.tune(controls[lowpass], Svf::butterworth, rate_);

    // Wider notches take more away, so they are given more.
    white_.fill(out, 0.25F + 0.6F * std::min(1.F, controls[width]));
    for (float& sample : out) {
      float sound = colours_(sample).pink;
      for (Notch& notch : notches_) sound -= notch.filter(sound).band;
      sample = highpass_(lowpass_(sound).low).high;
    }
  }

 private:
  struct Notch {
    Drift place;
    float width = 1;
    Svf filter;
  };

  double rate_;
  WhiteNoise white_;
  Colours colours_;
  std::array<Notch, 18> notches_;
  Svf highpass_;
  Svf lowpass_;
};

}  // namespace

Made drone(const Setup& setup) { return Strands<Drone>::make(setup); }

}  // namespace tutti::dsp::exciters
