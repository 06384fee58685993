#pragma once

#include <string>
#include <string_view>

#include "dsp/core/parameter.hpp"

namespace tutti::instruments {

/// The name that stands for the device's inputs, and so for no voice.
inline constexpr std::string_view device_inputs = "in";
inline constexpr double max_connection_gain = 1000;

/// One end of a connection, written `voice` or `voice/port`.
struct End {
  explicit End(std::string_view text);

  /// The index of the port, the first if none is named. Each throws an Error that names the ones there are.
  int output_of(const dsp::Interface& interface) const;
  int input_of(const dsp::Interface& interface) const;
  int device_input() const;

  std::string voice;
  std::string port;
};

/// Throws a FieldError if a voice cannot have this name.
void require_voice_name(std::string_view field, std::string_view name);

}  // namespace tutti::instruments
