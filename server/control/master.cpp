#include "server/control/master.hpp"

#include "server/control/core.hpp"

namespace tutti::control {

Master::Master(Core& core) : core_(core), outbox_(core.graph) {
  const dsp::Parameter gain =
      dsp::number("gain", {0, 4, 1, "", dsp::Curve::squared}, "The level of all, before the limiter.");
  gain_ = instruments::initial_value(gain);
  core.addresses
      .parameter("/server/gain", gain, gain_,
                 [this](const Value& value, const Call& call) {
                   gain_ = value;
                   outbox_.post(&gain_, call, [this, level = value.numbers[0]](Frame frame) {
                     core_.graph.send(nullptr, engine::Command::MasterGain{level}, frame);
                     core_.log.record({"/server/gain", {widen(level)}});
                   });
                 })
      .needs = Role::conductor;

  const dsp::Parameter detail =
      dsp::number("detail", {0.02F, 1, 1}, "The share of modes and grains that is played, loudest first.");
  detail_ = instruments::initial_value(detail);
  core.addresses
      .parameter("/server/detail", detail, detail_,
                 [this](const Value& value, const Call& call) {
                   detail_ = value;
                   outbox_.post(&detail_, call, [this](Frame frame) { send_detail(frame); });
                 })
      .needs = Role::conductor;

  if (const auto& instrument = core.options.speaker_controls) {
    for (const auto& parameter : instrument->interface().parameters) {
      speakers_at_start_.push_back(instruments::initial_value(parameter));
    }
    for (const auto& notice : instrument->interface().notices) {
      core.addresses.notice("/speakers/" + notice.name, "sf", "subject value", notice.description);
    }
    speakers_.emplace(core, "/speakers", "speakers", core.graph.speakers(), instrument, speakers_at_start_,
                      Role::conductor);
  }
  declare_readings();
}

void Master::declare_readings() {
  AddressTree& tree = core_.addresses;
  const engine::Statistics& statistics = core_.graph.statistics();
  const auto restless = [&](const std::string& address, const char* description, auto read) {
    tree.reading(address, description, [read] { return Arguments{read()}; }).restless = true;
  };
  restless("/server/cpu", "The share of real time that rendering takes, from 0 to 1.",
           [&] { return double{statistics.load}; });
  restless("/server/xruns", "How many blocks the device has missed.",
           [&] { return statistics.xruns.load(); });
  restless("/server/overruns", "How many blocks of the paced clock took longer than their time, in CPU time.",
           [&] { return statistics.overruns.load(); });
  restless("/server/late", "How many events came after their time.",
           [&] { return statistics.late + core_.timeline.late(); });
  restless("/server/dropped", "How many packets could not be received.", [this] { return dropped_; });
  restless("/server/time", "The seconds of sound so far.",
           [this] { return static_cast<double>(core_.graph.now()) / core_.rate(); });
  for (int k = 0; k < core_.graph.format().inputs; ++k) {
    restless(fmt::format("/in/{}/level", k + 1), "The peak level of this input of the device.",
             [this, k] { return double{core_.graph.inputs()->level(k)}; });
  }
  tree.reading("/server/levels", "The peak level of each channel.",
               [this] {
                 Arguments levels;
                 for (int k = 0; k < core_.graph.format().channels; ++k)
                   levels.emplace_back(double{core_.graph.master()->level(k)});
                 return levels;
               })
      .restless = true;
  tree.reading("/server/shedding", "The share of modes and grains that overload has left out.",
               [this] { return Arguments{widen(1 - keep_)}; });
  tree.reading("/server/rate", "Frames a second.",
               [this] { return Arguments{static_cast<int64_t>(core_.rate())}; });
}

void Master::send_detail(Frame frame) {
  const float keep = std::max(0.02F, detail_.numbers[0] * keep_);
  core_.graph.send(nullptr, engine::Command::Thin{keep}, frame);
  core_.log.record({"/server/detail", {widen(keep)}});
}

void Master::watch_load() {
  const engine::Statistics& statistics = core_.graph.statistics();
  if (statistics.blocks - blocks_ < 4) return;
  const auto since = [](int64_t& before, int64_t now) { return now - std::exchange(before, now); };
  const int64_t blocks = since(blocks_, statistics.blocks);
  const int64_t heavy = since(heavy_blocks_, statistics.heavy_blocks);
  const int64_t light = since(light_blocks_, statistics.light_blocks);
  // One slow block is some other program's doing, and leaving modes out would not help it.
  heavy_spells_ = 3 * heavy > blocks ? heavy_spells_ + 1 : 0;
  calm_spells_ = 10 * light >= 9 * blocks ? calm_spells_ + 1 : 0;
  if (heavy_spells_ >= 2) shed(std::max(0.02F, keep_ * 0.7F));
  if (calm_spells_ >= 3) shed(std::min(1.F, keep_ * 1.15F));
}

void Master::shed(float keep) {
  if (keep == keep_) return;
  if (keep_ == 1)
    core_.dispatcher.alert("/server/shedding", "overload: the quietest modes and grains are left out");
  if (keep == 1)
    core_.dispatcher.alert("/server/shedding", "recovered from overload: all modes and grains play again");
  keep_ = keep;
  send_detail(at_once);
  core_.publisher.changed("/server/shedding");
}

void Master::fade_out() {
  outbox_.flush();
  core_.graph.send(nullptr, engine::Command::MasterGain{0}, at_once);
  core_.log.record({"/server/gain", {0.0}});
}

Settings Master::settings() const {
  Settings settings;
  if (gain_.numbers[0] != 1) settings.push_back({"/server/gain", {widen(gain_.numbers[0])}});
  for (auto& [name, arguments] : speakers_ ? speakers_->settings(speakers_at_start_) : Settings()) {
    // Only each channel's own controls: a test signal must not come back with a stage.
    if (name.find('/') != std::string::npos) settings.push_back({"/speakers/" + name, std::move(arguments)});
  }
  return settings;
}

}  // namespace tutti::control
