#include <algorithm>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/strands.hpp"

namespace tutti::dsp::exciters {
namespace {

/// The force of a dropped ball on what it lands on.
class Bounce {
 public:
  enum { strike, interval, elasticity, hardness, irregularity };
  static std::vector<Parameter> parameters() {
    return {
        dsp::trigger("strike", "Drops the ball. A softer strike drops it from lower down."),
        number("interval", {0.01, 4, 0.4, "s", Curve::exponential},
               "The first flight after a strike at full velocity."),
        number("elasticity", {0, 0.99, 0.8}, "The share of its speed that the ball keeps at each bounce."),
        number("hardness", {0, 1, 0.6}, "From rubber, which touches for 10 ms, to steel, for 0.1 ms."),
        number("irregularity", {0, 1, 0.15},
               "From a ball, the same at every output, to a tumbling stone at each.")};
  }

  explicit Bounce(const Birth& birth)
      : rate_(birth.rate), stagger_(birth.stagger), random_(birth.seed), blocker_(birth.rate) {}

  void trigger(float velocity, Controls controls) {
    speed_ = velocity;
    flight_ = stagger_ * controls[irregularity] * controls[interval] * velocity * rate_;
    tail_ = static_cast<int>(tail_seconds * rate_);
  }

  bool resting() const { return tail_ == 0; }

  void render(std::span<float> out, Controls controls) {
    for (float& sample : out) {
      if (speed_ > 0 && flight_ <= 0 && touch_ >= 1) land(controls);
      const double force = touch_ < 1 ? peak_ * std::pow(std::sin(pi * touch_), 1.5) : 0;
      sample = static_cast<float>(blocker_(force));
      touch_ += touch_step_;
      --flight_;
      if (speed_ == 0 && tail_ > 0) --tail_;
    }
  }

 private:
  /// Long enough for the last contact to end and the DC blocker to settle.
  static constexpr double tail_seconds = 0.25;
  static constexpr double slowest = 1e-3;

  /// Hertz's law: a contact's length goes with speed^-1/5, and its force with speed^6/5.
  void land(Controls controls) {
    const double seconds =
        0.01 * std::pow(0.01, controls[hardness]) * std::pow(std::max(speed_, slowest), -0.2);
    const double frames = std::max(3.0, seconds * rate_);
    peak_ = 0.8 * std::pow(speed_, 1.2);
    touch_step_ = 1 / frames;
    touch_ = std::min(-flight_, 1.0) * touch_step_;

    const double tumble = std::exp2(controls[irregularity] * random_.bipolar());
    flight_ = std::max(flight_, -1.0) + controls[interval] * speed_ * tumble * rate_;
    speed_ *= controls[elasticity];
    if (flight_ < frames || speed_ < slowest) speed_ = 0;
  }

  double rate_;
  double stagger_;
  Random random_;
  DcBlocker blocker_;
  double speed_ = 0;   ///< At the next landing; 0 at rest.
  double flight_ = 0;  ///< Frames until then.
  double touch_ = 1;   ///< Through the contact, from 0 to 1.
  double touch_step_ = 0;
  double peak_ = 0;
  int tail_ = 0;
};

}  // namespace

Made bounce(const Setup& setup) { return Strands<Bounce>::make(setup); }

}  // namespace tutti::dsp::exciters
