#include <utility>

#include "dsp/chaos/fixed_rate.hpp"
#include "dsp/chaos/orbit.hpp"
#include "dsp/chaos/outlet.hpp"

namespace tutti::dsp::chaos {
namespace {

/// A map fed back through a delay line, V(n) = map(V(n - L)), after Berdahl and others.
///
/// The delay is half a period of `freq`. The first thing a map does as it loses its rest is to alternate
/// between two values, and that then sounds at `freq`, as a clarinet does.
class TunedMap final : public Voice {
  enum Control { restart = Outlet::controls, freq, damping, noise, first_coefficient };

 public:
  struct Initial {
    float cutoff;
    float freq;
    float noise;
    Coefficients coefficients;
  };

  static Made make(const Setup& setup, Model model, const Initial& initial) {
    std::vector<Parameter> table = Outlet::parameters(initial.cutoff, 0.25);
    table.push_back(trigger("restart", "Clears the delay line, which brings back the plainest tone."));
    table.push_back(number("freq", {lowest_pitch, highest_pitch, initial.freq, "Hz", Curve::exponential},
                           "The pitch while the map alternates. The delay line holds half a period."));
    table.push_back(number("damping", {0, 1, 0.5}, "Smooths the wave on each trip round the delay line."));
    table.push_back(number("noise", {0, 1, initial.noise, "", Curve::squared},
                           "How much of the Hindmarsh-Rose variation's crackle is fed into the delay line."));
    for (Parameter& coefficient : coefficient_table(model)) {
      coefficient.ranges[0].initial =
          static_cast<float>(initial.coefficients[table.size() - first_coefficient]);
      table.push_back(std::move(coefficient));
    }
    return {{.inputs = {"main"}, .outputs = {"main"}, .parameters = std::move(table)},
            std::make_unique<TunedMap>(setup, model)};
  }

  TunedMap(const Setup& setup, Model model)
      : seed_(setup.seed),
        system_(system_of(model)),
        clock_(setup.rate, 1),
        glides_(tick_rate, first_coefficient + Coefficients().size()),
        outlet_(setup.rate),
        crackle_(new_crackle()) {}

  void set(int parameter, const Values& values) override {
    if (parameter < Outlet::controls) return outlet_.set(parameter, values[0]);
    if (parameter == restart) return start_again();
    glides_.set(parameter, values[0]);
  }

  void process(const Block& block) override {
    float* out = block.outputs[0];
    clock_.run(
        block.inputs[0], block.frames, out, [&] { follow_controls(); },
        [&](const float* in, float* made, int ticks) {
          for (int t = 0; t < ticks; ++t) made[t] = tick(in[t]);
        });
    for (int t = 0; t < block.frames; ++t) out[t] = outlet_(out[t]);
  }

  void reset() override {
    glides_.settle();
    outlet_.reset();
    clock_.reset();
    crackle_ = new_crackle();
    delay_ = wanted_delay();
    follow_controls();
    stillness_ = {};
    line_.fill({static_cast<float>(system_.start[0]), static_cast<float>(system_.start[1])});
    clearing_ = 0;
  }

 private:
  static constexpr unsigned line_length = 2048;
  static constexpr int widest = 16;  ///< The bell's reach to either side, in ticks.
  static_assert(tick_rate / (2 * lowest_pitch) + widest < line_length);

  Orbit new_crackle() const { return {Model::hindmarsh_rose_variation, seed_, edge_of_chaos}; }
  void start_again() { clearing_ = nearest_ + taps_; }

  double wanted_delay() const { return tick_rate / (2 * glides_[freq]); }

  void follow_controls() {
    if (!glides_.advance(control_ticks) && delay_ == wanted_delay()) return;
    const auto coefficients = glides_.from<Coefficients>(first_coefficient);
    if (std::exchange(coefficients_, coefficients) != coefficients) stillness_.coefficients_changed();
    const double reach = std::lerp(3.0, std::clamp<double>(delay_ / 4, 3, widest), double{glides_[damping]});
    // A line that grew faster would read an edge of the wave twice, and overblow to a higher harmonic.
    delay_ = std::min(wanted_delay(), delay_ + reach);
    place_bell(std::min(reach, delay_ / 2));
  }

  /// The line is read through a bell centred on the delay. Being symmetric, it smooths without detuning.
  void place_bell(double reach) {
    nearest_ = static_cast<int>(delay_ - reach) + 1;
    taps_ = static_cast<int>(delay_ + reach) + 1 - nearest_;
    double sum = 0;
    for (int k = 0; k < taps_; ++k) {
      const double offset = (nearest_ + k - delay_) / reach;
      const double bell = 1 - offset * offset;
      sum += weights_[k] = static_cast<float>(bell * bell * bell);
    }
    for (float& weight : weights_) weight /= static_cast<float>(sum);
  }

  float tick(float input) {
    float x = 0;
    float y = 0;
    for (int k = 0; k < taps_; ++k) {
      const auto& cell = line_[(now_ - nearest_ - k) % line_length];
      x += weights_[k] * cell[0];
      y += weights_[k] * cell[1];
    }
    const double push = input + (4 * trace_of_noise + glides_[noise]) * crackle_.next()[0];
    State state = {std::clamp(x + push, system_.low[0], system_.high[0]),
                   std::clamp(y + push, system_.low[1], system_.high[1])};
    // Without this the logistic map, pushed to either bound, would lie at 0 for many trips.
    if (state[0] == system_.low[0] || state[0] == system_.high[0]) state[0] = 0.99 * state[0] + 0.005;
    state = clearing_ > 0 ? system_.start : system_.step(state, coefficients_);
    clearing_ = std::max(0, clearing_ - 1);
    line_[now_++ % line_length] = {static_cast<float>(state[0]), static_cast<float>(state[1])};
    const Point point = system_.view(state, coefficients_);
    if (stillness_.needs_restart(point, system_.patience * nearest_, system_, coefficients_)) start_again();
    return point[0];
  }

  uint64_t seed_;
  System system_;
  FixedRate clock_;
  Glides glides_;
  Outlet outlet_;
  Orbit crackle_;
  Stillness stillness_;
  Coefficients coefficients_{};
  std::array<std::array<float, 2>, line_length> line_{};
  std::array<float, 2 * widest + 1> weights_{};
  double delay_ = 0;
  unsigned now_ = 0;
  int nearest_ = 0;
  int taps_ = 0;
  int clearing_ = 0;  ///< Ticks for which the start is still written to the line.
};

}  // namespace

bool is_tunable(Model model) {
  return model == Model::circle_map || model == Model::de_jong || model == Model::logistic;
}

Made tuned_map(const Setup& setup, Model model) {
  const Coefficients alternating = model == Model::circle_map ? Coefficients{0.08, 2.6}
                                   : model == Model::de_jong  ? Coefficients{0.9, -2, 0.6, 0.1}
                                                              : Coefficients{3.4};
  return TunedMap::make(setup, model, {.cutoff = 8000, .freq = 220, .noise = 0, .coefficients = alternating});
}

Made drone(const Setup& setup) {
  // At half a turn a step the two sides of the wave mirror each other, so its edges do not creep out of tune.
  return TunedMap::make(setup, Model::circle_map,
                        {.cutoff = 400, .freq = 110, .noise = 0.2, .coefficients = {0.5, 1.2}});
}

}  // namespace tutti::dsp::chaos
