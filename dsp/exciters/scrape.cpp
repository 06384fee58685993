#include <algorithm>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// Something sliding or rolling over a rough surface. The faster it goes, the more bumps it meets a second,
/// so the sound rises in pitch and in power together.
class Scrape {
 public:
  enum { speed, texture, grit, rolling, strokes };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {
        number("speed", {0, 2, 0.4, "m/s", squared}, "How fast it moves. At 0 it is silent."),
        number("texture", {0.05, 5, 0.25, "mm", exponential}, "The distance between the surface's bumps."),
        number("grit", {0, 1, 0.4}, "From an even surface to one of loose grains."),
        number("rolling", {0, 1, 0}, "From sliding, which hisses, to rolling, which rumbles and wobbles."),
        number("strokes", {0, 20, 0, "/s", squared}, "Rubbing to and fro. At 0 it moves steadily.")};
  }

  explicit Scrape(const Birth& birth)
      : rate_(birth.rate), white_(birth.seed), random_(birth.seed), blocker_(birth.rate, 20) {}

  void render(std::span<float> out, Controls controls) {
    const double seconds = static_cast<double>(out.size()) / rate_;
    // With no strokes, the hand finishes the one it is in at the point of greatest speed.
    stroke_ = controls[strokes] > 0 ? std::fmod(stroke_ + controls[strokes] * seconds, 1)
                                    : stroke_ + (0.5 - stroke_) * seconds / smoothing_seconds;
    const double velocity = controls[speed] * std::sin(pi * stroke_);
    const double bumps = std::max(lowest_pitch, 1000 * velocity / controls[texture]);
    turn_ = std::fmod(turn_ + velocity * seconds / circumference, 1);

    slide_.tune(bumps, 1.5, rate_);
    roll_.tune(bumps / ball_smoothing, 2, rate_);
    const double level = 0.35 * std::sqrt(velocity * rate_ / 2 / std::min(bumps, rate_ / 4));
    const auto sliding = static_cast<float>(std::sqrt(1 - controls[rolling]));
    const auto rumbling =
        static_cast<float>(1.2 * std::sqrt(controls[rolling]) * (1 + 0.5 * std::sin(two_pi * turn_)));

    // Grains and even noise share the power.
    const double chance = std::min(1.0, bumps / bumps_to_a_grain / rate_);
    const auto grain = static_cast<float>(0.5 * level * std::sqrt(controls[grit] / chance));
    white_.fill(out, static_cast<float>(0.5 * level * std::sqrt(1 - controls[grit])));
    for (float& sample : out) {
      if (random_.uniform() < chance) sample += grain * random_.bipolar();
      sample = static_cast<float>(blocker_(sliding * slide_(sample).band + rumbling * roll_(sample).low));
    }
  }

 private:
  static constexpr double lowest_pitch = 40;
  static constexpr double bumps_to_a_grain = 8;
  /// A ball bridges the small bumps, and feels only those this many times wider.
  static constexpr double ball_smoothing = 6;
  /// In metres. No ball is round, so each turn is heard.
  static constexpr double circumference = 0.08;

  double rate_;
  WhiteNoise white_;
  Random random_;
  DcBlocker blocker_;
  Svf slide_;
  Svf roll_;
  double stroke_ = 0;
  double turn_ = 0;
};

}  // namespace

Made scrape(const Setup& setup) { return Strands<Scrape>::make(setup); }

}  // namespace tutti::dsp::exciters
