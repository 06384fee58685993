#pragma once

#include <algorithm>
#include <vector>

#include "dsp/core/random.hpp"
#include "dsp/core/smoothed.hpp"
#include "dsp/exciters/exciters.hpp"

namespace tutti::dsp::exciters {

/// The gliding values of an exciter's own parameters, in the order of its table.
using Controls = std::span<const float>;

/// The voice of every exciter: one Strand for each output, under a common `amplitude`.
///
/// A Strand is a plain value, made from a rate and a seed. It has `parameters()` and `render(out, controls)`,
/// and `trigger(velocity, controls)` if it lists a trigger.
template <typename Strand>
class Strands final : public Voice {
 public:
  static Exciter make(const Setup& setup) {
    Interface interface { .outputs = numbered(setup.outputs), .parameters = Strand::parameters() };
    interface.parameters.push_back(number("amplitude", {0, 2, 1, "", Curve::squared},
                                          "Level at the outputs, and so into whatever they drive."));
    auto voice = std::make_unique<Strands>(setup, interface.parameters);
    return {std::move(interface), std::move(voice)};
  }

  Strands(const Setup& setup, const std::vector<Parameter>& parameters)
      : setup_(setup),
        glides_(parameters.size(), Smoothed(setup.rate)),
        controls_(parameters.size()),
        strands_(setup.outputs, Strand(setup.rate, 0)) {
    for (const Parameter& parameter : parameters) kinds_.push_back(parameter.kind);
  }

  void set(int parameter, const Values& values) override {
    if (kinds_[parameter] == Parameter::Kind::trigger) return trigger(values[0]);
    glides_[parameter].set(values[0]);
    if (kinds_[parameter] != Parameter::Kind::number) glides_[parameter].settle();
  }

  void process(const Block& block) override {
    const float from = glides_.back().value();
    for (size_t i = 0; i < glides_.size(); ++i) controls_[i] = glides_[i].next(block.frames);
    const float step = (controls_.back() - from) / static_cast<float>(block.frames);
    for (size_t k = 0; k < strands_.size(); ++k) {
      float* out = block.outputs[k];
      strands_[k].render({out, static_cast<size_t>(block.frames)}, controls_);
      if (from == 1 && step == 0) continue;
      for (int i = 0; i < block.frames; ++i) out[i] *= from + step * static_cast<float>(i);
    }
  }

  void reset() override {
    for (Smoothed& glide : glides_) glide.settle();
    Random seeds(setup_.seed);
    for (Strand& strand : strands_) strand = Strand(setup_.rate, seeds.bits());
  }

  bool asleep() const override { return glides_.back().value() == 0 && !glides_.back().moving(); }

 private:
  void trigger([[maybe_unused]] float velocity) {
    if constexpr (requires(Strand strand) { strand.trigger(velocity, Controls{}); }) {
      for (size_t i = 0; i < glides_.size(); ++i) controls_[i] = glides_[i].target();
      for (Strand& strand : strands_) strand.trigger(velocity, controls_);
    }
  }

  Setup setup_;
  std::vector<Parameter::Kind> kinds_;
  std::vector<Smoothed> glides_;
  std::vector<float> controls_;
  std::vector<Strand> strands_;
};

}  // namespace tutti::dsp::exciters
