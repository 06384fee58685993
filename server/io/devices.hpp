#pragma once

#include <string>

namespace tutti::io {

/// The audio devices and the MIDI ports, as text for a terminal.
std::string describe_devices();

}  // namespace tutti::io
