#include "server/instruments/mass/levels.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/mass/voice.hpp"

namespace tutti::instruments::mass {
namespace {

constexpr double target_peak = 0.4;
constexpr double rehearsal_seconds = 1;
/// Modules times samples: a few tenths of a second of work.
constexpr double rehearsal_budget = 4e8;
/// So low that the voice never has to turn an output down.
constexpr double rehearsal_gain = 1e-12;
/// How much of the motion at the inputs is taken to reach an output that the rehearsal was too short for.
constexpr double far_share = 0.1;
/// Below this an output has only seen rounding.
constexpr double faintest = 1e-13;

void play_inputs(dsp::Voice& voice, const Workbench& bench, Control::Action action, bool to_max) {
  for (int i = 0; i < std::ssize(bench.network.controls); ++i) {
    const dsp::Parameter& parameter = bench.interface.parameters[i];
    if (bench.network.controls[i].action != action || parameter.name == "strike") continue;
    voice.set(i, {{to_max ? parameter.ranges[0].max : parameter.ranges[0].min}, 1});
  }
}

std::vector<double> rehearse(const Workbench& bench, const dsp::mass::Network& network, int blocks,
                             const std::function<void()>& working) {
  dsp::mass::MassVoice voice(network, bench.rate);
  dsp::initialise(voice, bench.interface);
  const std::vector<const float*> inputs(network.inputs.size());
  std::vector<std::array<float, dsp::quantum>> signals(network.outputs.size());
  std::vector<float*> outputs;
  outputs.reserve(signals.size());
  for (auto& signal : signals) outputs.push_back(signal.data());

  std::vector<double> peaks(signals.size());
  play_inputs(voice, bench, Control::Action::strike, true);
  for (int block = 0; block < blocks; ++block) {
    working();
    if (block == blocks / 3) play_inputs(voice, bench, Control::Action::hold, true);
    if (block == 2 * blocks / 3) play_inputs(voice, bench, Control::Action::hold, false);
    dsp::Notices notices;
    voice.process({inputs, outputs, dsp::quantum, notices});
    for (size_t k = 0; k < signals.size(); ++k) {
      for (const float sample : signals[k]) peaks[k] = std::max(peaks[k], std::abs(sample) / rehearsal_gain);
    }
  }
  return peaks;
}

}  // namespace

std::vector<double> measure_gains(const Workbench& bench, const std::function<void()>& working) {
  dsp::mass::Network network = bench.network;
  const auto nonlinear = std::count_if(network.links.begin(), network.links.end(),
                                       [](const Link& link) { return link.law != Link::Law::linear; });
  const auto cost = static_cast<double>(network.points.size() + network.links.size() + 20 * nonlinear);
  const double frames = std::min(rehearsal_seconds * bench.rate, rehearsal_budget / cost);
  const bool cut_short = frames < rehearsal_seconds * bench.rate && !network.inputs.empty();

  const size_t count = network.outputs.size();
  for (size_t k = 0; cut_short && k < count; ++k) {
    network.outputs.push_back({network.outputs[k].reads, {network.inputs[0].points[0]}});
  }
  for (dsp::mass::Output& output : network.outputs) output.gain = rehearsal_gain;
  const std::vector<double> peaks =
      rehearse(bench, network, 1 + static_cast<int>(frames) / dsp::quantum, working);

  std::vector<double> gains(count);
  for (size_t k = 0; k < count; ++k) {
    const double peak = std::max(peaks[k], cut_short ? far_share * peaks[count + k] : 0);
    gains[k] = peak > faintest ? target_peak / peak : bench.network.outputs[k].gain;
  }
  return gains;
}

}  // namespace tutti::instruments::mass
