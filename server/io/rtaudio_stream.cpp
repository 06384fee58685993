#include <RtAudio.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "server/base/error.hpp"
#include "server/base/text.hpp"
#include "server/engine/realtime.hpp"
#include "server/io/quiet.hpp"
#include "server/io/stream.hpp"

static_assert(RTAUDIO_VERSION[0] == '5', "RtAudio 6 returns its errors, where this expects them thrown");

namespace tutti::io {
namespace {

/// Null if RtAudio was built without that back end.
std::unique_ptr<RtAudio> open_api(Backend backend) {
  silence_sound_libraries();
  const RtAudio::Api api = RtAudio::getCompiledApiByName(std::string(backend_name(backend)));
  if (api == RtAudio::UNSPECIFIED) return nullptr;
  auto audio = std::make_unique<RtAudio>(api);
  audio->showWarnings(false);
  return audio;
}

/// RtAudio's error callback has no pointer to the stream, but comes on the thread that it calls for blocks.
thread_local bool transfer_failed = false;

void on_trouble(RtAudioError::Type /*type*/, const std::string& /*text*/) { transfer_failed = true; }

class RtAudioStream final : public Stream {
 public:
  RtAudioStream(const AudioDeviceInfo& device, const AudioSettings& wanted)
      : Stream(device, wanted), audio_(open_api(device.backend)) {
    RtAudio::StreamParameters output{device.id, static_cast<unsigned>(wanted.channels)};
    RtAudio::StreamParameters input{device.id, static_cast<unsigned>(wanted.inputs)};
    RtAudio::StreamOptions options{.flags = RTAUDIO_NONINTERLEAVED, .streamName = "Tutti"};
    auto block = static_cast<unsigned>(wanted.block);
    attempt("open", [&] {
      // PulseAudio lists its sources apart from its sinks.
      if (wanted.inputs > 0 && device.inputs == 0) input.deviceId = audio_->getDefaultInputDevice();
      audio_->openStream(&output, wanted.inputs > 0 ? &input : nullptr, RTAUDIO_FLOAT32, wanted.rate, &block,
                         on_block, this, &options, on_trouble);
    });
    settings_.block = static_cast<int>(block);
  }

  bool broken() const override { return failures_ >= most_failures; }

 private:
  /// An xrun is a failure too, but the transfer after it succeeds.
  static constexpr int most_failures = 16;

  static int on_block(void* output, void* input, unsigned frames, double /*time*/, RtAudioStreamStatus status,
                      void* data) {
    auto& self = *static_cast<RtAudioStream*>(data);
    for (size_t k = 0; k < self.inputs_.size(); ++k)
      self.inputs_[k] = static_cast<float*>(input) + k * frames;
    for (size_t k = 0; k < self.outputs_.size(); ++k)
      self.outputs_[k] = static_cast<float*>(output) + k * frames;
    if (self.pulse() == 0) engine::make_thread_realtime();
    if (status != 0) self.count_xrun();
    // On a device that has gone, RtAudio only warns, and asks for blocks as fast as it can.
    const bool failed = std::exchange(transfer_failed, false);
    if (!self.broken()) self.failures_ = failed ? self.failures_ + 1 : 0;
    if (self.broken()) {
      std::fill_n(static_cast<float*>(output), self.outputs_.size() * frames, 0.F);
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      return 0;
    }
    self.play(static_cast<int>(frames));
    return 0;
  }

  void activate(const std::optional<Patches>& /*patches*/) override {
    attempt("start", [&] { audio_->startStream(); });
  }

  template <typename Work>
  void attempt(std::string_view verb, const Work& work) const {
    try {
      work();
    } catch (const RtAudioError& error) {
      // Its message starts with the name of a function.
      const std::string_view text = error.what();
      const size_t colon = text.find(": ");
      throw Error("cannot {} {}: {}", verb, device_phrase(settings_.backend, settings_.device),
                  printable(colon == std::string_view::npos ? text : text.substr(colon + 2), 200));
    }
  }

  std::atomic<int> failures_{0};    ///< In a row.
  std::unique_ptr<RtAudio> audio_;  ///< Destroying it closes the stream.
};

}  // namespace

std::vector<AudioDeviceInfo> rtaudio_devices(Backend backend) {
  std::vector<AudioDeviceInfo> devices;
  const std::unique_ptr<RtAudio> audio = open_api(backend);
  try {
    for (unsigned id = 0, count = audio ? audio->getDeviceCount() : 0; id < count; ++id) {
      const RtAudio::DeviceInfo info = audio->getDeviceInfo(id);
      if (!info.probed) continue;
      devices.push_back({backend, info.name, static_cast<int>(info.outputChannels),
                         static_cast<int>(info.inputChannels), info.sampleRates, info.isDefaultOutput, id});
    }
  } catch (const RtAudioError&) {
    // One went away during the count; those found before it still stand.
  }
  return devices;
}

std::unique_ptr<Stream> open_rtaudio(const AudioDeviceInfo& device, const AudioSettings& wanted) {
  return std::make_unique<RtAudioStream>(device, wanted);
}

}  // namespace tutti::io
