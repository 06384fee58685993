#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "dsp/core/random.hpp"
#include "dsp/core/smoothed.hpp"
#include "dsp/exciters/exciters.hpp"

namespace tutti::dsp::exciters {

/// The gliding values of an exciter's own parameters, in the order of its table.
using Controls = std::span<const float>;

/// What one output starts from.
struct Birth {
  double rate = 48000;
  uint64_t seed = 0;
  /// From 0 for the first output to below a half. Periodic strands start so far into their cycle, which puts
  /// two of them in quadrature and lets no sum of them cancel.
  double stagger = 0;
};

/// The voice of every exciter: one Strand for each output, under a common `amplitude`.
///
/// A Strand is a plain value, made from a Birth. It has `parameters()` and `render(out, controls)`. One that
/// lists a trigger also has `trigger(velocity, controls)` and `resting()`.
template <typename Strand>
class Strands final : public Voice {
 public:
  static Made make(const Setup& setup) {
    Interface interface;
    interface.outputs = numbered(setup.outputs);
    interface.parameters = Strand::parameters();
    interface.parameters.push_back(number("amplitude", {0, 2, 1, "", Curve::squared},
                                          "Level at the outputs, and so into whatever they drive."));
    auto voice = std::make_unique<Strands>(setup, interface.parameters);
    return {std::move(interface), std::move(voice)};
  }

  Strands(const Setup& setup, const std::vector<Parameter>& parameters)
      : setup_(setup),
        glides_(parameters.size(), Smoothed(setup.rate)),
        controls_(parameters.size()),
        strands_(setup.outputs, Strand(Birth{setup.rate})) {
    for (const Parameter& parameter : parameters) kinds_.push_back(parameter.kind);
  }

  void set(int parameter, const Values& values) override {
    if (kinds_[parameter] == Parameter::Kind::trigger) return trigger(values[0]);
    glides_[parameter].set(values[0]);
    if (kinds_[parameter] != Parameter::Kind::number || resting()) glides_[parameter].settle();
  }

  void process(const Block& block) override {
    const float from = amplitude().value();
    for (size_t i = 0; i < glides_.size(); ++i) controls_[i] = glides_[i].next(block.frames);
    const float step = (amplitude().value() - from) / static_cast<float>(block.frames);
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
    for (int k = 0; k < setup_.outputs; ++k) {
      strands_[k] = Strand(Birth{setup_.rate, seeds.bits(), 0.5 * k / setup_.outputs});
    }
  }

  bool asleep() const override {
    // What was triggered runs its course even unheard, or it would hang until the level came back.
    if constexpr (triggered) return resting();
    return amplitude().value() == 0 && !amplitude().moving();
  }

 private:
  static constexpr bool triggered = requires(Strand strand) { strand.resting(); };

  const Smoothed& amplitude() const { return glides_.back(); }

  bool resting() const {
    if constexpr (triggered)
      return std::all_of(strands_.begin(), strands_.end(), std::mem_fn(&Strand::resting));
    return false;
  }

  void trigger([[maybe_unused]] float velocity) {
    if constexpr (triggered) {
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
