#include "server/io/midi_ports.hpp"

namespace tutti::io {
namespace {

std::vector<std::string> without_own(std::vector<std::string> names) {
  std::erase_if(names, [](const std::string& name) { return name.empty() || name.starts_with("tutti-"); });
  return names;
}

}  // namespace

std::unique_ptr<MidiPorts> MidiPorts::open(Backend backend, Receive receive) {
  return backend == Backend::jack ? open_jack_midi(std::move(receive)) : open_alsa_midi(std::move(receive));
}

std::vector<std::string> MidiPorts::sources() const { return without_own(all_sources()); }

std::vector<std::string> MidiPorts::sources_of(Backend backend) {
  return without_own(backend == Backend::jack ? jack_midi_sources() : alsa_midi_sources());
}

}  // namespace tutti::io
