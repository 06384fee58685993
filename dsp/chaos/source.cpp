#include "dsp/chaos/fixed_rate.hpp"
#include "dsp/chaos/orbit.hpp"
#include "dsp/chaos/outlet.hpp"

namespace tutti::dsp::chaos {
namespace {

class Source final : public Voice {
  enum Control { restart = Outlet::controls, rate, first_coefficient };

 public:
  static std::vector<Parameter> parameters(Model model) {
    std::vector<Parameter> table = Outlet::parameters(20000, 0.25);
    table.push_back(trigger("restart", "Sends the system back to its start."));
    table.push_back(rate_parameter(model));
    for (Parameter& coefficient : coefficient_table(model)) table.push_back(std::move(coefficient));
    return table;
  }

  Source(const Setup& setup, Model model)
      : setup_(setup),
        model_(model),
        steps_per_hertz_(system_of(model).cycle / setup.rate),
        glides_(setup.rate, first_coefficient + Coefficients().size()),
        outlet_(setup.rate),
        playhead_(Orbit(model, setup.seed, {})) {}

  void set(int parameter, const Values& values) override {
    if (parameter < Outlet::controls) return outlet_.set(parameter, values[0]);
    if (parameter == restart) return playhead_.orbit().restart();
    glides_.set(parameter, values[0]);
  }

  void process(const Block& block) override {
    const int axes = static_cast<int>(block.outputs.size()) - 1;
    for (int t = 0; t < block.frames; ++t) {
      if (glides_.advance()) playhead_.orbit().set(coefficients());
      // Steps that come faster than samples are averaged, which takes the edge off their aliases.
      const double steps = glides_[rate] * steps_per_hertz_;
      const int parts = steps <= 1 ? 1 : static_cast<int>(steps) + 1;
      float sum = 0;
      for (int part = 0; part < parts; ++part) {
        playhead_.advance(steps / parts);
        sum += playhead_.at(0);
      }
      block.outputs[0][t] = outlet_(sum / static_cast<float>(parts));
      for (int axis = 0; axis < axes; ++axis) {
        block.outputs[1 + axis][t] = std::clamp(playhead_.at(axis), -1.F, 1.F);
      }
    }
  }

  void reset() override {
    glides_.settle();
    outlet_.reset();
    playhead_ = Playhead(Orbit(model_, setup_.seed, coefficients()));
  }

 private:
  static Parameter rate_parameter(Model model) {
    if (system_of(model).cycle > 1) {
      const float fastest = model == Model::hindmarsh_rose ? 1000 : 4000;
      return number("rate", {0.01, fastest, 220, "Hz", Curve::exponential},
                    "About how many turns or spikes a second: below 20 a modulator, above it a sound.");
    }
    const float initial = model == Model::hindmarsh_rose_variation ? tick_rate : 2000;
    return number("rate", {0.01, tick_rate, initial, "Hz", Curve::exponential},
                  "Steps a second: a few make a modulator, thousands a sound.");
  }

  Coefficients coefficients() const { return glides_.from<Coefficients>(first_coefficient); }

  Setup setup_;
  Model model_;
  double steps_per_hertz_;
  Glides glides_;
  Outlet outlet_;
  Playhead playhead_;
};

}  // namespace

Made source(const Setup& setup, Model model) {
  Interface interface = {.outputs = {"main", "x", "y", "z"}, .parameters = Source::parameters(model)};
  interface.signals = system_of(model).dimensions;
  interface.outputs.resize(1 + interface.signals);
  return {std::move(interface), std::make_unique<Source>(setup, model)};
}

}  // namespace tutti::dsp::chaos
