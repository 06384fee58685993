#include "dsp/grain/live_buffer.hpp"

#include <cmath>

namespace tutti::dsp::grain {

// Recording runs on for one grain after a freeze, since grains in the air count on it. After a thaw, one
// that started at the oldest frame needs as long again.
LiveBuffer::LiveBuffer(double rate, double frames, double longest_grain)
    : frames_(frames),
      longest_grain_(longest_grain),
      recorder_(static_cast<int64_t>(frames + 2 * longest_grain + 0.25 * rate)),
      gate_(rate, 1) {}

void LiveBuffer::freeze(bool frozen) {
  if (frozen == frozen_) return;
  frozen_ = frozen;
  present_ = recorder_.recorded();
  if (!frozen) gate_.set(1);
}

void LiveBuffer::record(const float* in, int frames) {
  if (!frozen_) present_ = recorder_.recorded();
  for (int i = 0; i < frames; ++i) {
    if (frozen_ && recorder_.recorded() - present_ >= longest_grain_) {
      gate_.set(0);
      if (!gate_.moving()) return;
    }
    recorder_.record(gate_.next() * (in ? in[i] : 0));
  }
}

bool LiveBuffer::aim(Grain& grain, double back, double stray) const {
  const double fastest = std::max(grain.speed, grain.speed + 2 * grain.bend * grain.length);
  // The frames by which it closes on the end of the recording for each frame that it plays.
  const double gaining = std::max(0.0, frozen_ ? fastest : fastest - 1);
  const double latency = Recorder::latency(fastest);
  const double past = frozen_ ? std::min(frames_, static_cast<double>(present_) - latency - 1) : frames_;
  if (past < 2 * gaining) return false;
  if (gaining * grain.length > past) grain.length = static_cast<float>(past / gaining);

  const double nearest = gaining * grain.length;
  const double room = std::max(1.0, past - nearest);
  if (back < 0 || back > past) back -= room * std::floor(back / room);
  const double delay = latency + nearest + std::min(room, std::abs(back + stray));
  const double frame = static_cast<double>(present_) - (frozen_ ? 0 : grain.age) - delay;
  grain.start = std::fmod(frame, sound().frames);
  return frame >= 0;
}

void LiveBuffer::reset() {
  recorder_.reset();
  present_ = 0;
  gate_.set(1);
  gate_.settle();
}

}  // namespace tutti::dsp::grain
