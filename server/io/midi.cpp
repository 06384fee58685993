#include "server/io/midi.hpp"

#include <algorithm>
#include <utility>

#include "server/base/error.hpp"
#include "server/base/text.hpp"
#include "server/io/midi_ports.hpp"

namespace tutti::io {
namespace {

constexpr std::chrono::milliseconds scan_interval{500};

}  // namespace

Backend parse_midi_backend(std::string_view word) {
  for (const Backend backend : {Backend::automatic, Backend::jack, Backend::alsa, Backend::none}) {
    if (backend_name(backend) == lower_case(word)) return backend;
  }
  throw Error("\"{}\" is no back end for MIDI; choose auto, jack, alsa or none", printable(word));
}

Midi::Midi(MidiSettings settings, std::function<void(Message)> receive, Notify notify)
    : settings_(std::move(settings)), receive_(std::move(receive)), notify_(std::move(notify)) {
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void Midi::send(const Message& message) {
  const auto bytes = encode_midi(message);
  if (!bytes) return;
  const std::lock_guard lock(mutex_);
  waiting_[message.address] = *bytes;
  wake_.notify_one();
}

std::unique_ptr<MidiPorts> Midi::open_ports() const {
  const auto receive = [this](std::span<const uint8_t> bytes) {
    if (std::optional<Message> message = decode_midi(bytes)) receive_(std::move(*message));
  };
  for (const Backend backend : MidiPorts::backends) {
    if (settings_.backend != Backend::automatic && settings_.backend != backend) continue;
    if (auto ports = MidiPorts::open(backend, receive)) return ports;
  }
  return nullptr;
}

bool Midi::wants(const std::string& source) const {
  const auto named = [&](const std::string& part) {
    return lower_case(source).find(lower_case(part)) != std::string::npos;
  };
  // ALSA's loop would bring the feedback straight back.
  return settings_.ports.empty() ? !named("Midi Through") : std::ranges::any_of(settings_.ports, named);
}

void Midi::follow(MidiPorts& ports, std::set<std::string>& followed) const {
  const std::vector<std::string> present = ports.sources();
  std::erase_if(followed, [&](const std::string& name) {
    if (std::ranges::count(present, name) > 0) return false;
    ports.forget(name);
    notify_(fmt::format("the MIDI port \"{}\" has gone", printable(name)));
    return true;
  });
  for (const std::string& name : present) {
    if (!wants(name) || followed.contains(name) || !ports.listen(name)) continue;
    followed.insert(name);
    notify_(fmt::format("listening to the MIDI port \"{}\"", printable(name)));
  }
}

void Midi::run(const std::stop_token& stop) {
  std::unique_ptr<MidiPorts> ports = open_ports();
  if (!ports && (settings_.backend != Backend::automatic || !settings_.ports.empty())) {
    notify_("no MIDI yet: it needs the ALSA sequencer (modprobe snd-seq) or a JACK server");
  }
  std::set<std::string> followed;
  for (auto next_scan = std::chrono::steady_clock::now(); !stop.stop_requested();) {
    std::unique_lock lock(mutex_);
    wake_.wait_until(lock, stop, next_scan, [&] { return !waiting_.empty(); });
    const auto feedback = std::exchange(waiting_, {});
    lock.unlock();
    if (ports && !ports->alive()) {
      ports.reset();
      followed.clear();
    }
    for (const auto& [address, bytes] : feedback) {
      if (ports) ports->send(bytes);
    }
    if (std::chrono::steady_clock::now() < next_scan) continue;
    next_scan = std::chrono::steady_clock::now() + scan_interval;
    if (!ports) ports = open_ports();
    if (ports) follow(*ports, followed);
  }
}

}  // namespace tutti::io
