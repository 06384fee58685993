#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/colours.hpp"
#include "dsp/exciters/drift.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// Surf. Each wave swells and brightens until it breaks, and its foam hisses on after it.
class Waves {
 public:
  enum { period, irregularity, brightness, foam, calm };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {number("period", {0.2, 30, 7, "s", exponential}, "The mean time from one wave to the next."),
            number("irregularity", {0, 1, 0.5}, "How much waves differ in length and in height."),
            number("brightness", {200, 16000, 3000, "Hz", exponential}, "The cutoff as a wave breaks."),
            number("foam", {0, 1, 0.4}, "The hiss after it."),
            number("calm", {0, 1, 0.12}, "The level of the sea between waves.")};
  }

  explicit Waves(const Birth& birth)
      : rate_(birth.rate),
        white_(birth.seed),
        colours_(birth.rate),
        random_(birth.seed),
        churn_(random_.bits()),
        phase_(birth.stagger / 4) {
    rumble_.tune(35, Svf::butterworth, rate_);
    foam_.tune(5000, 0.5, rate_);
  }

  void render(std::span<float> out, Controls controls) {
    const double seconds = static_cast<double>(out.size()) / rate_;
    phase_ += seconds / (controls[period] * length_);
    if (phase_ >= 1) {
      --phase_;
      length_ = 1 + 0.5 * controls[irregularity] * random_.bipolar();
      height_ = 1 - 0.7 * controls[irregularity] * random_.uniform();
    }
    const double churn = 0.8 + 0.4 * churn_.next(churns_a_second * seconds);
    const double swell = std::lerp(height_ * crest(0.35) * churn, 1.0, controls[calm]);
    const auto hiss = static_cast<float>(0.5 * controls[foam] * height_ * crest(0.5));
    body_.tune(controls[brightness] * std::exp2(3.5 * (swell - 1)), Svf::butterworth, rate_);

    white_.fill(out, 0.3F);
    for (float& sample : out) {
      const float water = body_(static_cast<float>(swell) * colours_(sample).pink).low;
      sample = rumble_(water).high + foam_(hiss * sample).band;
    }
  }

 private:
  static constexpr double churns_a_second = 5;

  /// Rises ever faster from 0 to 1 at the phase `top`, and dies away to 0 at the wave's end.
  double crest(double top) const {
    if (phase_ < top) return std::pow(std::sin(pi / 2 * phase_ / top), 4);
    return std::pow((1 - phase_) / (1 - top), 2);
  }

  double rate_;
  WhiteNoise white_;
  Colours colours_;
  Random random_;
  Drift churn_;
  double phase_;
  double length_ = 1;
  double height_ = 1;
  Svf body_;
  Svf rumble_;
  Svf foam_;
};

}  // namespace

Made waves(const Setup& setup) { return Strands<Waves>::make(setup); }

}  // namespace tutti::dsp::exciters
