#include "server/io/midi_ports.hpp"

#include <RtMidi.h>
#include <alsa/asoundlib.h>

#include <algorithm>

#include "server/base/error.hpp"
#include "server/base/text.hpp"

namespace tutti::io {
namespace {

RtMidi::Api midi_api(Backend backend) {
  return backend == Backend::jack ? RtMidi::UNIX_JACK : RtMidi::LINUX_ALSA;
}

/// RtMidi would print its failure as well as throw it.
bool has_sequencer() {
  silence_sound_libraries();
  snd_seq_t* sequencer = nullptr;
  return snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_DUPLEX, 0) == 0 && snd_seq_close(sequencer) == 0;
}

/// A port that fails is one that has just gone, and the next look at the list drops it.
template <typename Port>
std::unique_ptr<Port> quiet_port(Backend backend, const char* client) {
  auto port = std::make_unique<Port>(midi_api(backend), client);
  port->setErrorCallback([](RtMidiError::Type /*type*/, const std::string& /*text*/, void* /*data*/) {});
  return port;
}

std::vector<std::string> port_names(RtMidi& midi) {
  std::vector<std::string> names(midi.getPortCount());
  for (unsigned k = 0; k < names.size(); ++k) names[k] = midi.getPortName(k);
  return names;
}

void open_port_named(RtMidi& midi, const std::string& name, const char* own_name) {
  const std::vector<std::string> names = port_names(midi);
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) midi.openPort(found - names.begin(), own_name);
}

/// ALSA names both ways of a device alike, and JACK calls them capture and playback.
std::string destination_for(std::string source) {
  const std::string_view capture = "capture";
  if (const size_t at = source.find(capture); at != std::string::npos)
    source.replace(at, capture.size(), "playback");
  return source;
}

}  // namespace

struct MidiPorts::Controller {
  const Receive* receive = nullptr;
  std::atomic<bool> heard{false};
  std::unique_ptr<RtMidiOut> out;
  std::unique_ptr<RtMidiIn> in;
};

std::unique_ptr<MidiPorts> MidiPorts::open(Backend backend, const Receive& receive) {
  if (backend == Backend::alsa && !has_sequencer()) return nullptr;
  try {
    auto ports = std::make_unique<MidiPorts>(backend, receive);
    return ports->own_ ? std::move(ports) : nullptr;
  } catch (const RtMidiError&) {
    return nullptr;
  }
}

MidiPorts::MidiPorts(Backend backend, Receive receive) : backend_(backend), receive_(std::move(receive)) {
  if (backend == Backend::jack) jack_.emplace("tutti-probe");
  if (!alive()) return;
  own_ = make_controller("tutti-midi");
  if (!receive_) return;
  own_->in->openVirtualPort("in");
  own_->out = quiet_port<RtMidiOut>(backend, "tutti-feedback");
  own_->out->openVirtualPort("out");
}

MidiPorts::~MidiPorts() = default;

std::unique_ptr<MidiPorts::Controller> MidiPorts::make_controller(const char* client) {
  auto controller = std::make_unique<Controller>();
  controller->receive = &receive_;
  controller->in = quiet_port<RtMidiIn>(backend_, client);
  controller->in->setCallback(
      [](double /*delay*/, std::vector<uint8_t>* bytes, void* data) {
        auto& from = *static_cast<Controller*>(data);
        from.heard = true;
        (*from.receive)(*bytes);
      },
      controller.get());
  return controller;
}

std::vector<std::string> MidiPorts::sources() {
  std::vector<std::string> names = port_names(*own_->in);
  std::erase_if(names, [](const std::string& name) { return name.empty() || name.starts_with("tutti-"); });
  return names;
}

void MidiPorts::follow(const std::vector<std::string>& wanted, const Notify& notify) {
  const std::vector<std::string> present = sources();
  std::erase_if(controllers_, [&](const auto& entry) {
    const bool gone = std::ranges::count(present, entry.first) == 0;
    if (gone) notify(fmt::format("the MIDI port \"{}\" has gone", printable(entry.first)));
    return gone;
  });
  for (const std::string& name : present) {
    const auto named = [&](const std::string& part) {
      return lower_case(name).find(lower_case(part)) != std::string::npos;
    };
    // ALSA's loop would bring the feedback straight back.
    const bool follows = wanted.empty() ? !named("Midi Through") : std::ranges::any_of(wanted, named);
    if (!follows || controllers_.contains(name)) continue;
    std::unique_ptr<Controller> controller = make_controller("tutti-controller");
    open_port_named(*controller->in, name, "in");
    controllers_[name] = std::move(controller);
    notify(fmt::format("listening to the MIDI port \"{}\"", printable(name)));
  }
}

void MidiPorts::send(std::span<const uint8_t> bytes) {
  own_->out->sendMessage(bytes.data(), bytes.size());
  for (auto& [name, controller] : controllers_) {
    if (controller->heard && !controller->out) {
      controller->out = quiet_port<RtMidiOut>(backend_, "tutti-controller-feedback");
      open_port_named(*controller->out, destination_for(name), "out");
    }
    if (controller->out && controller->out->isPortOpen())
      controller->out->sendMessage(bytes.data(), bytes.size());
  }
}

}  // namespace tutti::io
