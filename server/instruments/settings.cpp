#include "server/instruments/settings.hpp"

#include <google/protobuf/struct.pb.h>

#include <algorithm>

#include "proto/instrument.pb.h"
#include "server/base/limits.hpp"
#include "server/base/text.hpp"
#include "server/instruments/document.hpp"

namespace tutti::instruments {
namespace {

void add_place(const std::string& prefix, std::vector<dsp::Parameter>& parameters) {
  const dsp::Range across{-2, 2, 0};
  parameters.push_back(
      dsp::numbers(prefix + "aed",
                   {{-180, 180, 0, "degrees"}, {-90, 90, 0, "degrees"}, {0, 4, 1, "", dsp::Curve::squared}},
                   "Its place as azimuth, elevation and distance. Positive azimuth is left, and distance 1 "
                   "is at the speakers."));
  parameters.push_back(dsp::numbers(prefix + "xyz", {across, {-2, 2, 1}, across},
                                    "Its place to the right, to the front and upward, in radii of the rig."));
  parameters.push_back(dsp::integer(prefix + "channel", {0, limits::channels, 0},
                                    "Sends it straight to one channel. At 0 it is not placed."));
  parameters.push_back(dsp::number(prefix + "spread", {0, 1, 0}, "Its width, from a point to all round."));
}

}  // namespace

Settings parse_settings(std::string_view text) {
  proto::Voice voice;
  Document(fmt::format("{{\"settings\": {}\n}}", text), "settings").read(voice);
  return read_settings(voice.settings());
}

std::string to_json(const Settings& settings) {
  std::string text;
  for (const auto& [name, arguments] : settings) {
    text += (text.empty() ? "" : ", ") + json_string(name) + ": [";
    for (size_t i = 0; i < arguments.size(); ++i) {
      const std::string word = word_at(arguments, i, "setting");
      text += (i > 0 ? ", " : "") +
              (std::holds_alternative<std::string>(arguments[i]) ? json_string(word) : word);
    }
    text += ']';
  }
  return '{' + text + '}';
}

Settings read_settings(const SettingsMap& map) {
  Settings settings;
  for (const auto& entry : map) {
    settings.push_back({entry.first, within("settings." + printable(entry.first),
                                            [&] { return from_setting(entry.second); })});
  }
  std::ranges::sort(settings, {}, &Setting::name);
  return settings;
}

void write_settings(const Settings& settings, SettingsMap& map) {
  for (const auto& [name, arguments] : settings) to_setting(arguments, map[name]);
}

std::vector<dsp::Parameter> strip_parameters(const dsp::Interface& interface) {
  std::vector<dsp::Parameter> parameters{
      dsp::number("gain", {0, 4, 1, "", dsp::Curve::squared},
                  "Its level in the speakers. Connections tap before it."),
      dsp::integer("mute", {0, 1, 0}, "Takes it out of the speakers."),
      dsp::integer("adm", {0, limits::voices, 0}, "Its object number for ADM-OSC; 0 is none.")};
  add_place("", parameters);
  for (int k = 0; k < std::ssize(interface.outputs) - interface.signals; ++k) {
    add_place(interface.outputs[k] + "/", parameters);
  }
  return parameters;
}

void store_value(const std::vector<dsp::Parameter>& parameters, int index, const Value& value,
                 std::vector<Value>& values) {
  values[index] = value;
  for (const int member : parameters[index].members) values[member] = value;
}

}  // namespace tutti::instruments
