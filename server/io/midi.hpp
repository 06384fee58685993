#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "server/base/message.hpp"
#include "server/io/audio_settings.hpp"
#include "server/io/midi_codec.hpp"
#include "server/io/notify.hpp"

namespace tutti::io {

class MidiPorts;

/// `auto`, `jack`, `alsa` or `none`. Throws an Error for any other word.
Backend parse_midi_backend(std::string_view word);

struct MidiSettings {
  /// `automatic` is the ALSA sequencer, or without one JACK.
  Backend backend = Backend::automatic;
  /// Parts of the names of the ports to listen to. If empty, all of them.
  std::vector<std::string> ports;
};

/// MIDI controllers as messages (see midi_codec.hpp), and feedback to them. Controllers, the sequencer and
/// JACK may come and go; while there are none it does nothing.
class Midi {
 public:
  /// `receive` is called from the back end's threads, and must not block.
  Midi(MidiSettings settings, std::function<void(Message)> receive, Notify notify);

  /// Any thread; it never waits for a device. What is not MIDI is left out, and of the values for one address
  /// that are still waiting only the last is sent.
  void send(const Message& message);

 private:
  void run(const std::stop_token& stop);
  std::unique_ptr<MidiPorts> open_ports() const;
  bool wants(const std::string& source) const;
  /// Listens to the wanted sources that are not yet among `followed`, and forgets those that have gone.
  void follow(MidiPorts& ports, std::set<std::string>& followed) const;

  MidiSettings settings_;
  std::function<void(Message)> receive_;
  Notify notify_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::map<std::string, MidiBytes> waiting_;
  std::jthread thread_;
};

}  // namespace tutti::io
