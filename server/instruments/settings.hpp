#pragma once

#include <string>
#include <vector>

#include "server/instruments/value.hpp"

namespace google::protobuf {
template <typename Key, typename T>
class Map;
}

namespace tutti::instruments {

using SettingsMap = google::protobuf::Map<std::string, google::protobuf::Value>;

struct Setting {
  std::string name;
  Arguments arguments;
};
using Settings = std::vector<Setting>;

/// Reads a JSON object of settings. Throws an Error.
Settings parse_settings(std::string_view text);
std::string to_json(const Settings& settings);

/// Reads a document's `settings`, by name. Throws a FieldError.
Settings read_settings(const SettingsMap& map);
void write_settings(const Settings& settings, SettingsMap& map);

/// What the server gives every voice: `gain`, `mute` and `adm`, then the `place_parameters` of the whole, and
/// those of each output that reaches the speakers.
std::vector<dsp::Parameter> strip_parameters(const dsp::Interface& interface);

inline constexpr int level_parameters = 3;
inline constexpr int place_parameters = 4;  ///< `aed`, `xyz`, `channel`, `spread`

/// Stores a value, also for the members of its parameter.
void store_value(const std::vector<dsp::Parameter>& parameters, int index, const Value& value,
                 std::vector<Value>& values);

}  // namespace tutti::instruments
