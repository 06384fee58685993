// JACK is used directly. RtMidi opens a client for each port, which ends the process if the server has just
// died, and it calls back on JACK's real-time thread.
#include <jack/jack.h>
#include <jack/midiport.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "server/base/error.hpp"
#include "server/io/jack_client.hpp"
#include "server/io/midi_ports.hpp"

namespace tutti::io {
namespace {

constexpr size_t most_controllers = 128;
/// Messages under way in each direction.
constexpr size_t midi_queue_length = 4096;

/// JACK calls the two ways of a device capture and playback.
std::string destination_for(std::string source) {
  const std::string_view capture = "capture";
  if (const size_t at = source.find(capture); at != std::string::npos)
    source.replace(at, capture.size(), "playback");
  return source;
}

class JackMidi final : public MidiPorts {
 public:
  explicit JackMidi(Receive receive) : receive_(std::move(receive)) {
    if (!listener_.alive() || !feedback_.alive() || !add_pair("")) return;
    pairs_[0].heard = true;
    const JackProcessCallback on_input = [](jack_nframes_t frames, void* self) {
      static_cast<JackMidi*>(self)->read(frames);
      return 0;
    };
    const JackProcessCallback on_output = [](jack_nframes_t frames, void* self) {
      static_cast<JackMidi*>(self)->write(frames);
      return 0;
    };
    jack_set_process_callback(listener_.handle(), on_input, this);
    jack_set_process_callback(feedback_.handle(), on_output, this);
    active_ = jack_activate(listener_.handle()) == 0 && jack_activate(feedback_.handle()) == 0;
    if (active_) courier_ = std::jthread([this](const std::stop_token& stop) { deliver(stop); });
  }

  bool alive() const override { return active_ && listener_.alive() && feedback_.alive(); }

  bool listen(const std::string& source) override {
    Pair* pair = pair_of("");
    if (!pair) pair = add_pair(fmt::format("_{}", count_.load()));
    if (!pair) return false;
    pair->heard = false;
    if (jack_connect(listener_.handle(), source.c_str(), jack_port_name(pair->in)) != 0) return false;
    // This fails for a controller that takes no feedback.
    jack_connect(feedback_.handle(), jack_port_name(pair->out), destination_for(source).c_str());
    pair->source = source;
    return true;
  }

  void forget(const std::string& source) override {
    Pair* pair = pair_of(source);
    if (!pair) return;
    jack_port_disconnect(listener_.handle(), pair->in);
    jack_port_disconnect(feedback_.handle(), pair->out);
    pair->source.clear();
  }

  void send(const MidiBytes& bytes) override { leaving_.try_enqueue(bytes); }

 private:
  /// JACK's threads may be using its ports, so they stay when their controller goes, and serve the next.
  struct Pair {
    jack_port_t* in = nullptr;
    jack_port_t* out = nullptr;
    std::atomic<bool> heard{false};
    std::string source;  ///< Empty while it is free.
  };

  std::vector<std::string> all_sources() const override {
    return listener_.ports(JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
  }

  std::span<Pair> pairs() { return {pairs_.data(), count_}; }

  Pair* pair_of(const std::string& source) {
    const std::span controllers = pairs().subspan(1);
    const auto found = std::ranges::find(controllers, source, &Pair::source);
    return found == controllers.end() ? nullptr : &*found;
  }

  /// Null if there is no room, here or in JACK.
  Pair* add_pair(const std::string& suffix) {
    if (count_ == pairs_.size()) return nullptr;
    const auto add_port = [&](const JackClient& client, const char* stem, unsigned long flags) {
      return jack_port_register(client.handle(), (stem + suffix).c_str(), JACK_DEFAULT_MIDI_TYPE, flags, 0);
    };
    Pair& pair = pairs_[count_];
    if (!pair.in) pair.in = add_port(listener_, "in", JackPortIsInput);
    if (!pair.out) pair.out = add_port(feedback_, "out", JackPortIsOutput);
    if (!pair.in || !pair.out) return nullptr;
    ++count_;
    return &pair;
  }

  /// The listener's real-time thread.
  void read(jack_nframes_t frames) {
    for (Pair& pair : pairs()) {
      void* buffer = jack_port_get_buffer(pair.in, frames);
      jack_midi_event_t event{};
      for (uint32_t k = 0; jack_midi_event_get(&event, buffer, k) == 0; ++k) {
        // An instrument's clock or active sensing is no sign of a player.
        if (event.size != MidiBytes().size()) continue;
        pair.heard = true;
        arrived_.try_enqueue({event.buffer[0], event.buffer[1], event.buffer[2]});
      }
    }
  }

  /// The feedback's real-time thread. What does not fit into this block waits for the next.
  void write(jack_nframes_t frames) {
    const std::span all = pairs();
    for (const Pair& pair : all) jack_midi_clear_buffer(jack_port_get_buffer(pair.out, frames));
    while (const MidiBytes* bytes = leaving_.peek()) {
      for (const Pair& pair : all) {
        if (!pair.heard) continue;
        void* buffer = jack_port_get_buffer(pair.out, frames);
        // The first is never emptier than the others, so none gets a message twice.
        if (jack_midi_event_write(buffer, 0, bytes->data(), bytes->size()) != 0) return;
      }
      leaving_.pop();
    }
  }

  void deliver(const std::stop_token& stop) {
    constexpr std::chrono::milliseconds stop_check{50};
    for (MidiBytes bytes{}; !stop.stop_requested();) {
      if (arrived_.wait_dequeue_timed(bytes, stop_check)) receive_(bytes);
    }
  }

  Receive receive_;
  std::array<Pair, 1 + most_controllers> pairs_;  ///< The first is the one for users to patch.
  std::atomic<size_t> count_{0};
  moodycamel::BlockingReaderWriterQueue<MidiBytes> arrived_{midi_queue_length};
  moodycamel::ReaderWriterQueue<MidiBytes> leaving_{midi_queue_length};
  bool active_ = false;
  // Last, so that their calls have ended before the rest is destroyed.
  std::jthread courier_;
  JackClient listener_{"tutti-midi"};
  JackClient feedback_{"tutti-feedback"};
};

}  // namespace

std::vector<std::string> jack_midi_sources() {
  return JackClient("tutti-probe").ports(JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
}

std::unique_ptr<MidiPorts> open_jack_midi(MidiPorts::Receive receive) {
  auto ports = std::make_unique<JackMidi>(std::move(receive));
  return ports->alive() ? std::move(ports) : nullptr;
}

}  // namespace tutti::io
