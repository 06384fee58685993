#include "server/io/devices.hpp"

#include <fmt/format.h>

#include "server/base/text.hpp"
#include "server/io/midi_ports.hpp"
#include "server/io/stream.hpp"

namespace tutti::io {

std::vector<AudioDeviceInfo> audio_devices(Backend backend) {
  std::vector<AudioDeviceInfo> devices;
  for (const Backend each : Stream::backends) {
    if (backend != Backend::automatic && backend != each) continue;
    for (AudioDeviceInfo& device : Stream::devices(each)) devices.push_back(std::move(device));
  }
  return devices;
}

std::string describe_devices() {
  std::string text = "Audio (--audio, --device)\n";
  for (const AudioDeviceInfo& device : audio_devices()) {
    text += fmt::format("  {:<6} {}: {} out, {} in, at {} Hz{}\n", backend_name(device.backend),
                        printable(device.name), device.channels, device.inputs, fmt::join(device.rates, ", "),
                        device.is_default ? " (default)" : "");
  }
  text += "  none   a paced clock that makes no sound\nMIDI\n";
  const size_t before_ports = text.size();
  for (const Backend backend : MidiPorts::backends) {
    const std::unique_ptr<MidiPorts> ports = MidiPorts::open(backend, {});
    if (!ports) continue;
    for (const std::string& name : ports->sources()) {
      text += fmt::format("  {:<6} {}\n", backend_name(backend), printable(name));
    }
  }
  if (text.size() == before_ports) text += "  no ports\n";
  return text;
}

}  // namespace tutti::io
