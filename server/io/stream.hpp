#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "server/io/devices.hpp"
#include "server/io/feeder.hpp"
#include "server/io/jack_patchbay.hpp"

class RtAudio;

namespace tutti::io {

/// A device opened through RtAudio. One thread at a time may use it.
class Stream {
 public:
  /// In the order in which `auto` tries them: a sound server holds the card that ALSA would ask for.
  static constexpr std::array backends{Backend::jack, Backend::pulse, Backend::alsa};
  static std::vector<AudioDeviceInfo> devices(Backend backend);

  /// Throws an Error if the device cannot do what is wanted, without opening it.
  static void check_fit(const AudioDeviceInfo& device, const AudioSettings& wanted);

  /// Throws an Error that names the device and the cause.
  Stream(const AudioDeviceInfo& device, const AudioSettings& wanted);
  ~Stream();

  const AudioSettings& settings() const { return settings_; }

  /// Under JACK it restores `patches`, or if there are none joins each channel to the device's.
  void start(Feeder& feeder, const std::vector<JackPatchbay::Patch>& patches);

  /// Rises as a block begins and as it ends, so it is odd during one.
  uint64_t pulse() const { return pulse_.load(std::memory_order_relaxed); }

  /// What is patched to its JACK ports now.
  std::vector<JackPatchbay::Patch> patches() const;

 private:
  void play(float* output, const float* input, int frames, bool xrun);
  std::vector<JackPatchbay::Patch> patches_to_device() const;

  AudioSettings settings_;
  std::string client_name_ = "tutti";
  std::optional<JackPatchbay> patchbay_;
  Feeder* feeder_ = nullptr;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  std::atomic<uint64_t> pulse_{0};
  std::unique_ptr<RtAudio> audio_;
};

}  // namespace tutti::io
