#pragma once

#include <jack/types.h>

#include <atomic>
#include <string>
#include <utility>
#include <vector>

namespace tutti::io {

/// Stops JACK and ALSA from printing each failed attempt to find a server or a card.
void silence_sound_libraries();

/// A JACK client without ports, for what RtAudio and RtMidi cannot do. It never starts a server.
class JackPatchbay {
 public:
  using Patch = std::pair<std::string, std::string>;  ///< From an output port to an input port.

  JackPatchbay();
  ~JackPatchbay();
  JackPatchbay(const JackPatchbay&) = delete;
  JackPatchbay& operator=(const JackPatchbay&) = delete;

  /// False if no server was running, or if it has died since. The other methods then find nothing.
  bool alive() const { return alive_; }

  /// `wanted`, or with a number after it if a client of that name has ports already.
  std::string unused_name(const std::string& wanted) const;

  /// The audio ports of `client` that send, or else those that receive.
  std::vector<std::string> ports(const std::string& client, bool sending) const;

  /// All that is patched to or from the audio ports of `client`.
  std::vector<Patch> patches(const std::string& client) const;

  /// Leaves out a patch whose port is not there.
  void connect(const std::vector<Patch>& patches);

 private:
  jack_client_t* client_ = nullptr;
  std::atomic<bool> alive_{false};
};

}  // namespace tutti::io
