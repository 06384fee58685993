#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/io/audio_settings.hpp"
#include "server/io/jack_client.hpp"
#include "server/io/notify.hpp"

class RtMidiIn;
class RtMidiOut;

namespace tutti::io {

/// Tutti's ports on the ALSA sequencer or on JACK, through RtMidi. One thread at a time may use it.
class MidiPorts {
 public:
  using Receive = std::function<void(std::span<const uint8_t>)>;

  static constexpr std::array backends{Backend::alsa, Backend::jack};

  /// Null if that back end is not running. With `receive`, which the back end's threads call, it makes the
  /// ports `in` and `out` for users to patch.
  static std::unique_ptr<MidiPorts> open(Backend backend, const Receive& receive);

  MidiPorts(Backend backend, Receive receive);
  ~MidiPorts();

  bool alive() const { return !jack_ || jack_->alive(); }

  /// Others' ports that send.
  std::vector<std::string> sources();

  /// Listens to the sources whose names hold one of `wanted`, or to all if it is empty, and forgets those
  /// that have gone.
  void follow(const std::vector<std::string>& wanted, const Notify& notify);

  /// To `out`, and back to each controller that has been heard from. A synthesizer that only happens to be
  /// plugged in gets nothing.
  void send(std::span<const uint8_t> bytes);

 private:
  struct Controller;

  std::unique_ptr<Controller> make_controller(const char* client);

  Backend backend_;
  Receive receive_;
  std::optional<JackClient> jack_;
  std::unique_ptr<Controller> own_;
  std::map<std::string, std::unique_ptr<Controller>> controllers_;
};

}  // namespace tutti::io
