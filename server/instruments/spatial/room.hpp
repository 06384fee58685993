#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <vector>

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Layout;
}
namespace tutti::dsp::spatial {
class Panner;
struct Rig;
}  // namespace tutti::dsp::spatial

namespace tutti::instruments {

struct RoomOptions {
  int channels = 0;  ///< The device's. 0 is what the layout needs, or 2.
  double rate = 48000;
  int ambix = 0;  ///< With an order of 1 to 3, the output is AmbiX and the speakers are virtual.
  bool binaural = false;
  std::filesystem::path sofa;  ///< The head for `binaural`. Empty is libmysofa's default.
};

/// The speakers, and the gains that put a sound among them. Gains are for the buses, which the speaker stage
/// turns into the device's channels. Immutable.
class Room {
 public:
  /// Without a layout the channels are a stereo pair or a ring. Throws a FieldError for what is wrong in the
  /// layout, and an Error if it does not fit the options.
  Room(const proto::Layout* layout, const Library& library, const RoomOptions& options);

  int buses() const;
  int channels() const;

  /// By rising channel, without the subwoofers.
  const std::vector<dsp::Direction>& speakers() const { return speakers_; }

  /// The channel of each of those, and of each subwoofer, from 0.
  const std::vector<int>& speaker_channels() const { return speaker_channels_; }
  std::vector<int> subwoofer_channels() const;

  /// The gains of each channel in the left and right of a stereo mix, for a listener's monitor.
  std::vector<std::array<float, 2>> stereo_fold() const;

  /// Ambisonic gains glide in a line; others at constant power.
  bool straight_glides() const { return ambisonic_; }

  /// Output k goes to speaker k, wrapping round, and a single output to all.
  std::vector<float> unplaced(int output, int outputs, bool per_speaker) const;

  /// `channel` counts from 1. Throws an Error if there is none.
  std::vector<float> direct(int channel) const;

  std::vector<float> placed(dsp::Direction source, float spread) const;

  /// A voice from the buses to the channels, with its parameters at their initial values.
  Built speaker_stage() const;

 private:
  std::vector<float> at_speaker(size_t speaker) const;

  std::vector<dsp::Direction> speakers_;
  std::vector<int> speaker_channels_;
  std::shared_ptr<const dsp::spatial::Panner> panner_;
  std::shared_ptr<const dsp::spatial::Rig> rig_;
  bool ambisonic_;
};

}  // namespace tutti::instruments
