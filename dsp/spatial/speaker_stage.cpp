#include "dsp/spatial/speaker_stage.hpp"

#include <optional>

#include "dsp/core/filters.hpp"
#include "dsp/spatial/test_signal.hpp"

namespace tutti::dsp::spatial {
namespace {

using Role = Rig::Channel::Role;

enum : int { test_parameter, hold_parameter, first_channel_parameter };
enum : int { trim_parameter, mute_parameter, parameters_per_channel };

std::vector<int> channels_in_use(const Rig& rig) {
  std::vector<int> channels;
  for (int k = 0; k < std::ssize(rig.buses); ++k) {
    if (rig.buses[k].role != Role::unused) channels.push_back(k);
  }
  return channels;
}

/// A fourth-order Linkwitz-Riley pair, whose two sides sum to a flat response. Each use takes one side.
class Crossover {
 public:
  Crossover(double frequency, double rate) {
    first_.tune(frequency, Svf::butterworth, rate);
    second_ = first_;
  }

  float low(float in) { return second_(first_(in).low).low; }
  float high(float in) { return second_(first_(in).high).high; }
  void reset() {
    first_.reset();
    second_.reset();
  }

 private:
  Svf first_;
  Svf second_;
};

/// One channel's delay and level.
class Strip {
 public:
  Strip(const Rig::Channel& channel, double rate)
      : distance_gain_(channel.gain), gain_(rate, channel.gain), line_(channel.delay) {}

  void set(int parameter, float value) {
    (parameter == trim_parameter ? trim_ : mute_) = value;
    gain_.set(mute_ != 0 ? 0 : distance_gain_ * static_cast<float>(from_decibels(trim_)));
  }

  void process(std::span<float> signal) {
    for (size_t done = 0; !line_.empty() && done < signal.size();) {
      const size_t count = std::min(signal.size() - done, line_.size() - head_);
      std::swap_ranges(&signal[done], &signal[done] + count, &line_[head_]);
      head_ = (head_ + count) % line_.size();
      done += count;
    }
    if (gain_.moving()) {
      for (float& sample : signal) sample *= gain_.next();
    } else if (const float gain = gain_.target(); gain != 1) {
      for (float& sample : signal) sample *= gain;
    }
  }

  void reset() {
    gain_.settle();
    std::ranges::fill(line_, 0.F);
  }

 private:
  float distance_gain_;
  float trim_ = 0;
  float mute_ = 0;
  Smoothed gain_;
  std::vector<float> line_;
  size_t head_ = 0;
};

class SpeakerStage final : public Voice {
 public:
  explicit SpeakerStage(const Rig& rig)
      : in_use_(channels_in_use(rig)), test_(rig.rate, in_use_), low_pass_(rig.crossover, rig.rate) {
    for (const Rig::Channel& channel : rig.buses) {
      roles_.push_back(channel.role);
      strips_.emplace_back(channel, rig.rate);
    }
    subwoofers_ = static_cast<int>(std::ranges::count(roles_, Role::subwoofer));
    if (rig.bass_management) high_passes_.assign(roles_.size(), low_pass_);
    if (!rig.ears.empty()) binaural_.emplace(rig.ears);
  }

  void set(int parameter, const Values& values) override {
    if (parameter == test_parameter) return test_.set_level(values[0]);
    if (parameter == hold_parameter) return test_.hold(static_cast<int>(values[0]) - 1);
    const int index = parameter - first_channel_parameter;
    strips_[in_use_[index / parameters_per_channel]].set(index % parameters_per_channel, values[0]);
  }

  void process(const Block& block) override {
    test_.render(block.frames, block.notices);
    if (subwoofers_ > 0) gather_bass(block);
    for (int k = 0; k < std::ssize(strips_); ++k) {
      const std::span<float> signal(binaural_ ? virtual_speaker_.data() : block.outputs[k], block.frames);
      feed(k, block.inputs[k], signal);
      strips_[k].process(signal);
      if (binaural_) binaural_->hear(k, signal);
    }
    if (binaural_) binaural_->take(block.outputs[0], block.outputs[1], block.frames);
    for (float* spare : block.outputs.subspan(binaural_ ? 2 : strips_.size())) {
      std::fill_n(spare, block.frames, 0.F);
    }
  }

  void reset() override {
    test_.reset();
    low_pass_.reset();
    for (Crossover& high_pass : high_passes_) high_pass.reset();
    for (Strip& strip : strips_) strip.reset();
    if (binaural_) binaural_->reset();
  }

 private:
  void gather_bass(const Block& block) {
    bass_ = {};
    for (size_t k = 0; k < roles_.size(); ++k) {
      if (roles_[k] != Role::speaker || !block.inputs[k]) continue;
      for (int i = 0; i < block.frames; ++i) bass_[i] += block.inputs[k][i];
    }
    // Subwoofers add in phase, so each plays its share of the amplitude.
    const float share = 1 / static_cast<float>(subwoofers_);
    for (int i = 0; i < block.frames; ++i) bass_[i] = low_pass_.low(bass_[i] * share);
  }

  void feed(int channel, const float* bus, std::span<float> signal) {
    if (bus) {
      std::copy_n(bus, signal.size(), signal.begin());
    } else {
      std::ranges::fill(signal, 0.F);
    }
    const auto add = [&](const auto& other) {
      for (size_t i = 0; i < signal.size(); ++i) signal[i] += other[i];
    };
    if (test_.sounds_in(channel)) add(test_.block());
    if (roles_[channel] == Role::subwoofer) add(bass_);
    if (roles_[channel] == Role::speaker && !high_passes_.empty()) {
      Crossover filter = high_passes_[channel];  // A copy stays in registers.
      for (float& sample : signal) sample = filter.high(sample);
      high_passes_[channel] = filter;
    }
  }

  std::vector<int> in_use_;
  std::vector<Role> roles_;
  std::vector<Strip> strips_;
  TestSignal test_;
  int subwoofers_ = 0;
  Crossover low_pass_;
  std::vector<Crossover> high_passes_;
  std::array<float, quantum> bass_{};
  std::optional<Binaural> binaural_;
  std::array<float, quantum> virtual_speaker_{};
};

}  // namespace

Interface speaker_interface(const Rig& rig) {
  const auto buses = static_cast<int>(rig.buses.size());
  Interface interface;
  interface.inputs = numbered(buses);
  interface.outputs = numbered(rig.outputs);
  interface.parameters = {
      number("test", {0, 1, 0, "", Curve::squared},
             "The level of pink noise that walks the speakers, one each second. 1 is -20 dBFS."),
      integer("hold", {0, static_cast<float>(buses), 0},
              "Keeps the test signal on this channel. With 0 it walks.")};
  interface.notices = {{"testing", "The channel on which a burst of the test signal starts."}};
  for (const int k : channels_in_use(rig)) {
    const Rig::Channel& channel = rig.buses[k];
    const std::string number_text = std::to_string(k + 1);
    const std::string called =
        "channel " + number_text + (channel.name.empty() ? "" : ", " + channel.name) + ".";
    interface.parameters.push_back(number(number_text + "/trim",
                                          {Rig::lowest_trim, Rig::highest_trim, channel.trim, "dB"},
                                          "The level of " + called));
    interface.parameters.push_back(integer(number_text + "/mute", {0, 1, 0}, "1 silences " + called));
  }
  return interface;
}

std::unique_ptr<Voice> make_speaker_stage(const Rig& rig) {
  auto stage = std::make_unique<SpeakerStage>(rig);
  initialise(*stage, speaker_interface(rig));
  return stage;
}

}  // namespace tutti::dsp::spatial
