#pragma once

#include <string>
#include <vector>

#include "server/io/audio_settings.hpp"

namespace tutti::io {

struct AudioDeviceInfo {
  Backend backend = Backend::none;
  std::string name;
  int channels = 0;
  int inputs = 0;
  std::vector<unsigned> rates;
  bool is_default = false;
  unsigned id = 0;  ///< RtAudio's.
};

/// The devices of one back end, or with `automatic` of all, in the order in which that tries them.
std::vector<AudioDeviceInfo> audio_devices(Backend backend = Backend::automatic);

/// The audio devices and the MIDI ports, as text for a terminal.
std::string describe_devices();

}  // namespace tutti::io
