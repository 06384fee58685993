#include "server/io/stream.hpp"

#include <RtAudio.h>
#include <fmt/format.h>

#include <algorithm>

#include "server/base/error.hpp"
#include "server/base/text.hpp"
#include "server/engine/realtime.hpp"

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

std::string called(Backend backend, const std::string& device) {
  return fmt::format("the {} device \"{}\"", backend_name(backend), printable(device));
}

/// RtAudio's message without the name of the function before it.
std::string cause_of(const RtAudioError& error) {
  const std::string text = error.what();
  const size_t colon = text.find(": ");
  return printable(colon == std::string::npos ? text : text.substr(colon + 2), 200);
}

/// For a device that only plays, as PulseAudio's sinks do. RtAudio crashes on a JACK device without inputs.
unsigned input_device(Backend backend) {
  if (backend == Backend::pulse) return open_api(backend)->getDefaultInputDevice();
  for (const AudioDeviceInfo& device : Stream::devices(backend)) {
    if (device.inputs > 0) return device.id;
  }
  throw Error("no {} device has inputs", backend_name(backend));
}

}  // namespace

std::vector<AudioDeviceInfo> Stream::devices(Backend backend) {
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

void Stream::check_fit(const AudioDeviceInfo& device, const AudioSettings& wanted) {
  const std::string name = called(device.backend, device.name);
  const bool jack = device.backend == Backend::jack;
  if (wanted.channels > device.channels && !(jack && wanted.spare_ports)) {
    throw Error("{} channels are needed, but {} has only {}", wanted.channels, name, device.channels);
  }
  if (jack) return;
  if (wanted.inputs > device.inputs && device.backend == Backend::alsa) {
    throw Error("{} inputs are needed, but {} has only {}", wanted.inputs, name, device.inputs);
  }
  if (std::ranges::count(device.rates, static_cast<unsigned>(wanted.rate)) == 0) {
    throw Error("{} cannot run at {} Hz, only at {}", name, wanted.rate, fmt::join(device.rates, ", "));
  }
}

Stream::Stream(const AudioDeviceInfo& device, const AudioSettings& wanted)
    : settings_(wanted), inputs_(wanted.inputs), outputs_(wanted.channels), audio_(open_api(device.backend)) {
  settings_.backend = device.backend;
  settings_.device = device.name;
  RtAudio::StreamParameters output{device.id, static_cast<unsigned>(wanted.channels)};
  RtAudio::StreamParameters input{device.id, static_cast<unsigned>(wanted.inputs)};
  RtAudio::StreamOptions options{RTAUDIO_NONINTERLEAVED | RTAUDIO_SCHEDULE_REALTIME};
  options.priority = engine::audio_priority;
  if (device.backend == Backend::jack) {
    // RtAudio connects all the channels or none, and finds ports by a pattern that may match others'.
    options.flags |= RTAUDIO_JACK_DONT_CONNECT;
    client_name_ = patchbay_.emplace().unused_name(client_name_);
    settings_.rate = static_cast<int>(device.rates.front());
  }
  options.streamName = client_name_;

  const RtAudioCallback callback = [](void* out, void* in, unsigned frames, double /*time*/,
                                      RtAudioStreamStatus status, void* self) {
    static_cast<Stream*>(self)->play(static_cast<float*>(out), static_cast<const float*>(in),
                                     static_cast<int>(frames), status != 0);
    return 0;
  };
  if (wanted.inputs > 0 && device.inputs == 0) input.deviceId = input_device(device.backend);
  auto block = static_cast<unsigned>(wanted.block);
  try {
    // No error callback: with one, RtAudio crashes when JACK dies.
    audio_->openStream(&output, wanted.inputs > 0 ? &input : nullptr, RTAUDIO_FLOAT32, settings_.rate, &block,
                       callback, this, &options);
  } catch (const RtAudioError& error) {
    throw Error("cannot open {}: {}", called(device.backend, device.name), cause_of(error));
  }
  settings_.block = static_cast<int>(block);
}

// Destroying RtAudio closes its stream. Stopping it first would hang once JACK has changed its buffer size.
Stream::~Stream() = default;

void Stream::start(Feeder& feeder, const std::vector<JackPatchbay::Patch>& patches) {
  feeder_ = &feeder;
  try {
    audio_->startStream();
  } catch (const RtAudioError& error) {
    throw Error("cannot start {}: {}", called(settings_.backend, settings_.device), cause_of(error));
  }
  if (patchbay_) patchbay_->connect(patches.empty() ? patches_to_device() : patches);
}

std::vector<JackPatchbay::Patch> Stream::patches() const {
  return patchbay_ ? patchbay_->patches(client_name_) : std::vector<JackPatchbay::Patch>{};
}

std::vector<JackPatchbay::Patch> Stream::patches_to_device() const {
  std::vector<JackPatchbay::Patch> patches;
  const auto join = [&](const std::string& sender, const std::string& receiver) {
    const std::vector<std::string> from = patchbay_->ports(sender, true);
    const std::vector<std::string> to = patchbay_->ports(receiver, false);
    for (size_t k = 0; k < std::min(from.size(), to.size()); ++k) patches.emplace_back(from[k], to[k]);
  };
  join(client_name_, settings_.device);
  join(settings_.device, client_name_);
  return patches;
}

void Stream::play(float* output, const float* input, int frames, bool xrun) {
  const uint64_t before = pulse();
  pulse_.store(before + 1, std::memory_order_relaxed);
  for (size_t k = 0; k < inputs_.size(); ++k) inputs_[k] = input + k * frames;
  for (size_t k = 0; k < outputs_.size(); ++k) outputs_[k] = output + k * frames;
  if (xrun) ++feeder_->statistics().xruns;
  feeder_->process(inputs_, outputs_, frames, engine::steady_seconds());
  pulse_.store(before + 2, std::memory_order_relaxed);
}

}  // namespace tutti::io
