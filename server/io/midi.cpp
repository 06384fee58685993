#include "server/io/midi.hpp"

#include <RtMidi.h>

#include <utility>

#include "server/base/error.hpp"
#include "server/io/midi_codec.hpp"
#include "server/io/midi_ports.hpp"

namespace tutti::io {
namespace {

constexpr std::chrono::milliseconds scan_interval{500};

}  // namespace

Midi::Midi(MidiSettings settings, std::function<void(Message)> receive, Notify notify)
    : settings_(std::move(settings)), receive_(std::move(receive)), notify_(std::move(notify)) {
  if (settings_.backend == Backend::pulse) throw Error("PulseAudio carries no MIDI; choose alsa or jack");
  if (settings_.backend == Backend::none) return;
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

void Midi::run(const std::stop_token& stop) {
  std::unique_ptr<MidiPorts> ports = open_ports();
  if (!ports && (settings_.backend != Backend::automatic || !settings_.ports.empty())) {
    notify_("no MIDI yet: it needs the ALSA sequencer (modprobe snd-seq) or a JACK server");
  }
  for (auto next_scan = std::chrono::steady_clock::now(); !stop.stop_requested();) {
    std::unique_lock lock(mutex_);
    wake_.wait_until(lock, stop, next_scan, [&] { return !waiting_.empty(); });
    const auto feedback = std::exchange(waiting_, {});
    lock.unlock();
    if (ports && !ports->alive()) ports.reset();
    try {
      for (const auto& [address, bytes] : feedback) {
        if (ports) ports->send(bytes);
      }
      if (std::chrono::steady_clock::now() < next_scan) continue;
      next_scan = std::chrono::steady_clock::now() + scan_interval;
      if (!ports) ports = open_ports();
      if (ports) ports->follow(settings_.ports, notify_);
    } catch (const RtMidiError&) {
      ports.reset();  // The back end failed under it; the next scan starts afresh.
    }
  }
}

}  // namespace tutti::io
