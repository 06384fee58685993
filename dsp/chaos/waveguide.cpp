#include "dsp/chaos/burst.hpp"
#include "dsp/chaos/string.hpp"

namespace tutti::dsp::chaos {
namespace {

class Waveguide final : public Voice {
  enum Control { strike, freq, preset, decay, damping, burst, hardness, mix, first_strike };

 public:
  static std::vector<Parameter> parameters(int channels, int presets) {
    std::vector<Parameter> table = {
        trigger("strike", "Plucks the first string with a chaotic burst."),
        number("freq", {lowest_pitch, highest_pitch, 110, "Hz", Curve::exponential},
               "The pitch of the strings, before the preset's interval."),
        integer("preset", {1, static_cast<float>(presets), 1}, "Which of the document's intervals to add."),
        number("decay", {0.05, 30, 3, "s", Curve::exponential}, "Time for the fundamental to fall by 60 dB."),
        number("damping", {0, 1, 0.2}, "How much sooner the overtones die."),
        Burst::length_parameter(),
        Burst::hardness_parameter(),
        number("mix", {0, 1, 1}, "From the input alone to the string alone.")};
    for (const std::string& channel : numbered(channels)) {
      table.push_back(trigger(channel + "/strike", "Plucks this string."));
    }
    return table;
  }

  Waveguide(const Setup& setup, int channels, const std::vector<double>& presets)
      : setup_(setup),
        presets_(presets),
        channels_(channels, {Burst(setup), String(setup.rate), DcBlocker(setup.rate), Smoothed(setup.rate)}) {
    values_.fill(1);  // The parameters arrive one by one, and each tunes the strings from all of them.
  }

  void set(int parameter, const Values& values) override {
    if (parameter == strike || parameter >= first_strike) {
      Channel& channel = channels_[parameter == strike ? 0 : parameter - first_strike];
      return channel.burst.fire(values[0], values_[burst], values_[hardness]);
    }
    values_[parameter] = values[0];
    const double interval = presets_[std::lround(values_[preset]) - 1];
    for (Channel& channel : channels_) {
      channel.string.tune(values_[freq] * std::exp2(interval / 12), values_[decay], values_[damping]);
      channel.mix.set(values_[mix]);
      if (channel.string.at_rest()) channel.mix.settle();
    }
  }

  void process(const Block& block) override {
    for (size_t k = 0; k < channels_.size(); ++k) {
      Channel& channel = channels_[k];
      for (int t = 0; t < block.frames; ++t) {
        const auto dry = static_cast<float>(channel.blocker(block.inputs[k] ? block.inputs[k][t] : 0));
        const float wet = channel.string(dry + 3 * channel.burst.next()) / 2;
        block.outputs[k][t] = dry + channel.mix.next() * (wet - dry);
      }
    }
  }

  void reset() override {
    Random seeds(setup_.seed);
    for (Channel& channel : channels_) {
      channel.burst = Burst({setup_.rate, seeds.bits()});
      channel.string.reset();
      channel.blocker.reset();
      channel.mix.settle();
    }
  }

  bool asleep() const override {
    return std::all_of(channels_.begin(), channels_.end(), [](const Channel& channel) {
      return channel.burst.over() && channel.string.at_rest();
    });
  }

 private:
  struct Channel {
    Burst burst;
    String string;
    DcBlocker blocker;
    Smoothed mix;
  };

  Setup setup_;
  std::vector<double> presets_;
  std::array<float, first_strike> values_{};
  std::vector<Channel> channels_;
};

}  // namespace

Made waveguide(const Setup& setup, int channels, const std::vector<double>& presets) {
  return {{.inputs = numbered(channels),
           .outputs = numbered(channels),
           .parameters = Waveguide::parameters(channels, static_cast<int>(presets.size()))},
          std::make_unique<Waveguide>(setup, channels, presets)};
}

}  // namespace tutti::dsp::chaos
