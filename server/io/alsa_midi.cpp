#include <RtMidi.h>
#include <alsa/asoundlib.h>

#include <algorithm>
#include <atomic>
#include <map>

#include "server/io/midi_ports.hpp"
#include "server/io/quiet.hpp"

namespace tutti::io {
namespace {

/// Null without a sequencer. Its later failures are not thrown: a port that fails is one that has just gone,
/// and the next look at the list drops it.
template <typename Port>
std::unique_ptr<Port> sequencer_client(const char* name) {
  // RtMidi would print this failure as well as throw it.
  silence_sound_libraries();
  snd_seq_t* sequencer = nullptr;
  if (snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_DUPLEX, 0) != 0) return nullptr;
  snd_seq_close(sequencer);
  try {
    auto port = std::make_unique<Port>(RtMidi::LINUX_ALSA, name);
    port->setErrorCallback([](RtMidiError::Type /*type*/, const std::string& /*text*/, void* /*data*/) {});
    return port;
  } catch (const RtMidiError&) {
    return nullptr;
  }
}

std::vector<std::string> port_names(RtMidi& midi) {
  std::vector<std::string> names(midi.getPortCount());
  for (unsigned k = 0; k < names.size(); ++k) names[k] = midi.getPortName(k);
  return names;
}

bool open_port_named(RtMidi& midi, const std::string& name, const char* own_name) {
  const std::vector<std::string> names = port_names(midi);
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) midi.openPort(found - names.begin(), own_name);
  return midi.isPortOpen();
}

class AlsaMidi final : public MidiPorts {
 public:
  explicit AlsaMidi(Receive receive) : receive_(std::move(receive)) {
    own_.out = sequencer_client<RtMidiOut>("tutti-feedback");
    if (!own_.out || !add_input(own_, "tutti-midi")) return;
    own_.in->openVirtualPort("in");
    own_.out->openVirtualPort("out");
  }

  bool alive() const override { return own_.in != nullptr; }

  bool listen(const std::string& source) override {
    Pair& pair = controllers_[source];
    if (add_input(pair, "tutti-controller") && open_port_named(*pair.in, source, "in")) return true;
    forget(source);
    return false;
  }

  void forget(const std::string& source) override { controllers_.erase(source); }

  void send(const MidiBytes& bytes) override {
    own_.out->sendMessage(bytes.data(), bytes.size());
    for (auto& [name, pair] : controllers_) {
      if (pair.heard && !pair.out) {
        pair.out = sequencer_client<RtMidiOut>("tutti-controller-feedback");
        // ALSA names both ways of a device alike.
        if (pair.out) open_port_named(*pair.out, name, "out");
      }
      if (pair.out && pair.out->isPortOpen()) pair.out->sendMessage(bytes.data(), bytes.size());
    }
  }

 private:
  struct Pair {
    const Receive* receive = nullptr;
    std::atomic<bool> heard{false};
    std::unique_ptr<RtMidiOut> out;
    std::unique_ptr<RtMidiIn> in;
  };

  std::vector<std::string> all_sources() const override { return port_names(*own_.in); }

  bool add_input(Pair& pair, const char* client) const {
    pair.receive = &receive_;
    pair.in = sequencer_client<RtMidiIn>(client);
    if (!pair.in) return false;
    const RtMidiIn::RtMidiCallback on_message = [](double /*delay*/, std::vector<uint8_t>* bytes,
                                                   void* data) {
      auto& from = *static_cast<Pair*>(data);
      from.heard = true;
      (*from.receive)(*bytes);
    };
    pair.in->setCallback(on_message, &pair);
    return true;
  }

  Receive receive_;
  Pair own_;
  std::map<std::string, Pair> controllers_;
};

}  // namespace

std::vector<std::string> alsa_midi_sources() {
  const auto probe = sequencer_client<RtMidiIn>("tutti-probe");
  return probe ? port_names(*probe) : std::vector<std::string>();
}

std::unique_ptr<MidiPorts> open_alsa_midi(MidiPorts::Receive receive) {
  auto ports = std::make_unique<AlsaMidi>(std::move(receive));
  return ports->alive() ? std::move(ports) : nullptr;
}

}  // namespace tutti::io
