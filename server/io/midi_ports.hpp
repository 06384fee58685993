#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "server/io/audio_settings.hpp"
#include "server/io/midi_codec.hpp"

namespace tutti::io {

/// Tutti's ports on the ALSA sequencer or on JACK: `tutti-midi:in` and `tutti-feedback:out` for users to
/// patch, and a pair for each controller. One thread at a time may use it.
class MidiPorts {
 public:
  /// Called from the back end's threads, none of which is a real-time one.
  using Receive = std::function<void(std::span<const uint8_t>)>;

  static constexpr std::array backends{Backend::alsa, Backend::jack};

  /// Null if that back end is not running.
  static std::unique_ptr<MidiPorts> open(Backend backend, Receive receive);
  virtual ~MidiPorts() = default;

  virtual bool alive() const { return true; }

  /// Others' ports that send. The static one looks without making ports of its own.
  std::vector<std::string> sources() const;
  static std::vector<std::string> sources_of(Backend backend);

  /// False if the source cannot be connected now.
  virtual bool listen(const std::string& source) = 0;
  virtual void forget(const std::string& source) = 0;

  /// To `out`, and back to each controller that has been heard from. A synthesizer that only happens to be
  /// plugged in gets nothing.
  virtual void send(const MidiBytes& bytes) = 0;

 private:
  /// With Tutti's own among them.
  virtual std::vector<std::string> all_sources() const = 0;
};

std::vector<std::string> alsa_midi_sources();
std::unique_ptr<MidiPorts> open_alsa_midi(MidiPorts::Receive receive);

std::vector<std::string> jack_midi_sources();
std::unique_ptr<MidiPorts> open_jack_midi(MidiPorts::Receive receive);

}  // namespace tutti::io
