#include <numeric>

#include "dsp/chaos/orbit.hpp"
#include "dsp/chaos/outlet.hpp"

namespace tutti::dsp::chaos {
namespace {

/// The Hindmarsh-Rose variation, run one spike ahead of what is heard. Each stretch from a spike to the next
/// is played in exactly one period, so chaos changes the wave's shape and never its pitch.
class Spikes {
 public:
  Spikes(uint64_t seed, const Coefficients& coefficients)
      : orbit_(Model::hindmarsh_rose_variation, seed, coefficients) {
    for (float& step : steps_) step = orbit_.next()[0];
    to_ = longest;
    next_spike();
    next_spike();
    const int count = static_cast<int>(to_);
    offset_ = std::accumulate(&steps_[1], &steps_[count + 1], 0.F) / static_cast<float>(count);
  }

  Orbit& orbit() { return orbit_; }

  float next(double periods) {
    phase_ += periods;
    while (phase_ >= 1) {
      phase_ -= 1;
      next_spike();
    }
    const double position = from_ + phase_ * (to_ - from_);
    const int index = static_cast<int>(position);
    const float* near = &steps_[index];
    return curve_through(near[-1], near[0], near[1], near[2], static_cast<float>(position - index)) - offset_;
  }

 private:
  static constexpr int shortest = 6;
  static constexpr int longest = 160;
  /// High on the rising side of a spike, above the ripples between spikes.
  static constexpr float threshold = 0.15F;

  void next_spike() {
    // The curve needs a step before the stretch and two after it.
    const int last = static_cast<int>(to_);
    std::copy_n(&steps_[last - 1], 4, steps_.begin());
    from_ = to_ - last + 1;
    for (int i = 2; i <= longest; ++i) {
      steps_[i + 2] = orbit_.next()[0];
      if (i < shortest || steps_[i] >= threshold || steps_[i + 1] < threshold) continue;
      to_ = i + std::min(0.999, double{(threshold - steps_[i]) / (steps_[i + 1] - steps_[i])});
      return;
    }
    to_ = longest;
  }

  Orbit orbit_;
  std::array<float, longest + 3> steps_{};
  double from_ = 0;
  double to_ = 0;
  double phase_ = 0;
  float offset_ = 0;  ///< The first period's mean, so that the first note does not thump.
};

class Lead final : public Voice {
  enum Control {
    strike = Outlet::controls,
    gate,
    freq,
    glide,
    length,
    attack,
    release,
    chaos,
    current,
    controls
  };

 public:
  static std::vector<Parameter> parameters() {
    std::vector<Parameter> table = Outlet::parameters(6000, 0.4);
    table.insert(
        table.end(),
        {trigger("strike", "Plays a note of the set length."),
         number("gate", {0, 1, 0}, "Holds a note at this level. 0 releases it."),
         number("freq", {lowest_pitch, 4200, 220, "Hz", Curve::exponential}, "The pitch."),
         number("glide", {0, 2, 0.02, "s", Curve::squared},
                "Time to slide to a new pitch while a note sounds."),
         number("length", {0.01, 10, 0.25, "s", Curve::exponential}, "How long a struck note is held."),
         number("attack", {0.002, 5, 0.02, "s", Curve::exponential}, "Time for a note to reach its level."),
         number("release", {0.01, 10, 0.4, "s", Curve::exponential}, "Time for a note to fall by 60 dB."),
         number("chaos", {0, 1, 0.7}, "From a clean wave to one that rasps differently in every period."),
         number("current", {0, 11, 0.5, "", Curve::squared},
                "The current into the neuron: a thin spike when low, a round wave when high.")});
    return table;
  }

  explicit Lead(const Setup& setup)
      : setup_(setup), outlet_(setup.rate), spikes_(setup.seed, edge_of_chaos) {}

  void set(int parameter, const Values& values) override {
    const bool silent = level_ == 0;
    values_[parameter] = values[0];
    if (parameter < Outlet::controls) outlet_.set(parameter, values[0]);
    if (parameter == strike) held_ = static_cast<int>(values_[length] * setup_.rate);
    if (parameter == chaos || parameter == current) spikes_.orbit().set(coefficients());
    if (!silent) return;
    outlet_.settle();
    pitch_ = values_[freq];
  }

  void process(const Block& block) override {
    const double slide = pull(glide);
    const double rise = pull(attack);
    const double fall = pull(release);
    for (int t = 0; t < block.frames; ++t) {
      const double target = std::max(values_[gate], held_ > 0 ? values_[strike] : 0);
      held_ = std::max(0, held_ - 1);
      level_ += (target - level_) * (target > level_ ? rise : fall);
      if (target == 0 && level_ < 1e-6) level_ = 0;
      pitch_ += (values_[freq] - pitch_) * slide;
      float sum = 0;
      for (int part = 0; part < oversampling; ++part)
        sum += spikes_.next(pitch_ / (oversampling * setup_.rate));
      block.outputs[0][t] = static_cast<float>(level_) * outlet_(sum / oversampling);
    }
  }

  void reset() override {
    outlet_.reset();
    spikes_ = Spikes(setup_.seed, coefficients());
    pitch_ = values_[freq];
    level_ = 0;
    held_ = 0;
  }

  bool asleep() const override { return level_ == 0 && held_ == 0 && values_[gate] == 0; }

 private:
  static constexpr int oversampling = 4;

  /// The part of the way to go in each sample, to come within 60 dB in the control's time.
  double pull(Control time) const {
    return 1 - std::exp(-ln_1000 / std::max(1.0, values_[time] * setup_.rate));
  }

  Coefficients coefficients() const {
    // Shorter steps follow the equations more closely, and those have no chaos.
    const double dt = edge_of_chaos[0] * std::lerp(0.45F, 1.F, std::sqrt(values_[chaos]));
    return {dt, values_[current], edge_of_chaos[2], edge_of_chaos[3]};
  }

  Setup setup_;
  std::array<float, controls> values_{};
  Outlet outlet_;
  Spikes spikes_;
  double pitch_ = 0;
  double level_ = 0;
  int held_ = 0;
};

}  // namespace

Made lead(const Setup& setup) {
  return {{.outputs = {"main"}, .parameters = Lead::parameters()}, std::make_unique<Lead>(setup)};
}

}  // namespace tutti::dsp::chaos
