#include "dsp/chaos/pad.hpp"

namespace tutti::dsp::chaos {
namespace {

class AmbiDrum final : public Voice {
  enum Control {
    strike,
    transpose,
    threshold,
    burst,
    hardness,
    top_decay,
    top_level,
    string_decay,
    string_damping,
    string_level,
    bottom_decay,
    bottom_level,
    first_pad
  };
  enum PadControl { pad_strike, pad_freq, pad_detune, pad_controls };

 public:
  static std::vector<Parameter> parameters(const std::vector<double>& pitches, uint64_t seed) {
    const auto decay = [](float initial) { return Range{0.05, 30, initial, "s", Curve::exponential}; };
    const auto level = [](float initial) { return Range{0, 2, initial, "", Curve::squared}; };
    std::vector<Parameter> table = {
        trigger("strike", "Strikes the first pad."),
        number("transpose", {-24, 24, 0, "semitones"}, "Moves every pad's pitch."),
        number("threshold", {0.001, 1, 0.01, "", Curve::exponential},
               "A hit that peaks above this plucks the string. A softer one rings only the top plate."),
        Burst::length_parameter(),
        Burst::hardness_parameter(),
        number("top/decay", decay(1.5), "Time for a top plate to fall by 60 dB."),
        number("top/level", level(0.6), "Level of the top plates."),
        number("string/decay", decay(4), "Time for a string's fundamental to fall by 60 dB."),
        number("string/damping", {0, 1, 0.15}, "How much sooner the strings' overtones die."),
        number("string/level", level(0.7), "Level of the strings."),
        number("bottom/decay", decay(7), "Time for a bottom plate to fall by 60 dB."),
        number("bottom/level", level(1), "Level of the bottom plates.")};
    Random random(derive_seed(seed, "detune"));
    for (size_t k = 0; k < pitches.size(); ++k) {
      const std::string pad = std::to_string(k + 1);
      const Range pitch = {lowest_pitch, highest_pitch, static_cast<float>(pitches[k]), "Hz",
                           Curve::exponential};
      table.push_back(trigger(pad + "/strike", "Strikes this pad."));
      table.push_back(number(pad + "/freq", pitch, "The pitch of this pad's top plate and string."));
      table.push_back(
          number(pad + "/detune", {-4, 4, std::round(random.uniform(-40, 40)) / 10, "Hz"},
                 "How far this pad's bottom plate lies from the octave. It beats with the string."));
    }
    return table;
  }

  AmbiDrum(const Setup& setup, const std::vector<Parameter>& table) {
    for (const Parameter& parameter : table) values_.push_back(parameter.ranges[0].initial);
    Random seeds(setup.seed);
    for (size_t k = first_pad; k < table.size(); k += pad_controls) {
      pads_.emplace_back(Setup{setup.rate, seeds.bits()});
    }
  }

  void set(int parameter, const Values& values) override {
    values_[parameter] = values[0];
    if (parameter == strike) return pads_[0].strike(values[0]);
    if (parameter < first_pad) {
      for (int k = 0; k < std::ssize(pads_); ++k) update(k);
      return;
    }
    const int pad = (parameter - first_pad) / pad_controls;
    if ((parameter - first_pad) % pad_controls == pad_strike) return pads_[pad].strike(values[0]);
    update(pad);
  }

  void process(const Block& block) override {
    for (int k = 0; k < std::ssize(pads_); ++k) {
      const float hit = pads_[k].render(block.inputs[k], block.outputs[k], block.frames);
      if (hit > 0) block.notices.post({.subject = k + 1, .value = hit});
    }
  }

  void reset() override {
    for (Pad& pad : pads_) pad.reset();
  }

  bool asleep() const override {
    return std::all_of(pads_.begin(), pads_.end(), [](const Pad& pad) { return pad.at_rest(); });
  }

 private:
  void update(int pad) {
    const float* own = &values_[first_pad + pad * pad_controls];
    pads_[pad].set({.freq = own[pad_freq] * std::exp2(values_[transpose] / 12.0),
                    .detune = own[pad_detune],
                    .threshold = values_[threshold],
                    .burst = values_[burst],
                    .hardness = values_[hardness],
                    .top_decay = values_[top_decay],
                    .top_level = values_[top_level],
                    .string_decay = values_[string_decay],
                    .string_damping = values_[string_damping],
                    .string_level = values_[string_level],
                    .bottom_decay = values_[bottom_decay],
                    .bottom_level = values_[bottom_level]});
  }

  std::vector<float> values_;
  std::vector<Pad> pads_;
};

}  // namespace

Made ambi_drum(const Setup& setup, const std::vector<double>& pitches) {
  const std::vector<std::string> pads = numbered(static_cast<int>(pitches.size()));
  Interface interface = {
      .inputs = pads,
      .outputs = pads,
      .parameters = AmbiDrum::parameters(pitches, setup.seed),
      .notices = {{"hit", "A pad was hit above the threshold: its number, and how hard."}}};
  auto voice = std::make_unique<AmbiDrum>(setup, interface.parameters);
  return {std::move(interface), std::move(voice)};
}

}  // namespace tutti::dsp::chaos
