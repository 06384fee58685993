#include "server/io/devices.hpp"

#include <fmt/format.h>

#include "server/base/text.hpp"
#include "server/io/midi_ports.hpp"
#include "server/io/stream.hpp"

namespace tutti::io {

std::string describe_devices() {
  std::string audio;
  for (const Backend backend : Stream::backends) {
    for (const AudioDeviceInfo& device : Stream::devices(backend)) {
      audio += fmt::format("  {:<6} {}: {} out, {} in, at {} Hz{}\n", backend_name(backend),
                           printable(device.name), device.channels, device.inputs,
                           fmt::join(device.rates, ", "), device.is_default ? " (default)" : "");
    }
  }
  std::string midi;
  for (const Backend backend : MidiPorts::backends) {
    for (const std::string& name : MidiPorts::sources_of(backend)) {
      midi += fmt::format("  {:<6} {}\n", backend_name(backend), printable(name));
    }
  }
  return fmt::format("Audio (--audio, --device)\n{}  none   a paced clock that makes no sound\nMIDI\n{}",
                     audio, midi.empty() ? "  no ports\n" : midi);
}

}  // namespace tutti::io
