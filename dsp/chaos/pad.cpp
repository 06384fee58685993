#include "dsp/chaos/pad.hpp"

#include <utility>

namespace tutti::dsp::chaos {
namespace {

/// A hit reaches its peak within this time, and its bounces are over after the second.
constexpr double rise_seconds = 0.005;
constexpr double deaf_seconds = 0.03;
/// A hit is this many times louder than what the microphone has been picking up.
constexpr float stands_out = 2;
/// The ring of the top plate at full velocity.
constexpr double full_strike = 0.5;

}  // namespace

Pad::Pad(const Setup& setup)
    : setup_(setup),
      levels_(setup.rate, levels),
      blocker_(setup.rate),
      out_blocker_(setup.rate),
      burst_(setup),
      string_(setup.rate),
      rise_frames_(static_cast<int>(rise_seconds * setup.rate)),
      deaf_frames_(static_cast<int>(deaf_seconds * setup.rate)),
      peak_fall_(static_cast<float>(std::exp(-1 / (deaf_seconds * setup.rate)))),
      recent_pull_(static_cast<float>(1 / (rise_seconds * setup.rate))) {}

void Pad::set(const Settings& settings) {
  settings_ = settings;
  const double freq = std::clamp<double>(settings.freq, lowest_pitch, highest_pitch);
  const double octave = 2 * freq + settings.detune;
  top_.tune(freq, settings.top_decay, setup_.rate);
  string_.tune(freq, settings.string_decay, settings.string_damping);
  bottom_.tune(octave, settings.bottom_decay, setup_.rate);
  // The bottom plate then rings about as loudly as the string's second harmonic, at any pitch and detuning.
  bottom_coupling_ = static_cast<float>(2 * std::hypot(settings.detune, 0.5) / octave);
  levels_.set(top, settings.top_level);
  levels_.set(string, settings.string_level);
  levels_.set(bottom, settings.bottom_level);
  if (at_rest()) levels_.settle();
}

void Pad::strike(float velocity) {
  top_.strike(full_strike * velocity);
  if (velocity < settings_.threshold) return;
  pluck(velocity);
  hit_ = velocity;
}

float Pad::render(const float* in, float* out, int frames) {
  if (!in && at_rest()) {
    std::fill_n(out, frames, 0.F);
    return 0;
  }
  for (int t = 0; t < frames; ++t) {
    levels_.advance();
    const auto heard = static_cast<float>(blocker_(in ? in[t] : 0));
    listen(heard);
    const float plucked = string_(burst_.next());
    const double mix = levels_[top] * top_(heard) + levels_[string] * plucked +
                       levels_[bottom] * bottom_(bottom_coupling_ * plucked);
    out[t] = last_ = static_cast<float>(out_blocker_(mix));
  }
  return std::exchange(hit_, 0.F);
}

bool Pad::at_rest() const {
  return std::max(peak_, std::abs(last_)) < 1e-6F && top_.at_rest() && burst_.over() && string_.at_rest() &&
         bottom_.at_rest();
}

void Pad::reset() {
  levels_.settle();
  blocker_.reset();
  out_blocker_.reset();
  top_.reset();
  burst_ = Burst(setup_);
  string_.reset();
  bottom_.reset();
  last_ = peak_ = recent_ = hit_ = 0;
  since_hit_ = deaf_frames_;
}

void Pad::pluck(float level) { burst_.fire(std::min(level, 1.F), settings_.burst, settings_.hardness); }

void Pad::listen(float in) {
  const float size = std::abs(in);
  if (since_hit_ == deaf_frames_ && size > settings_.threshold && size > stands_out * recent_) since_hit_ = 0;
  // The burst starts at once and grows with the hit, so waiting for the peak adds no delay.
  if (since_hit_ == 0 || (since_hit_ < rise_frames_ && size > peak_)) pluck(size);
  peak_ = std::max(size, peak_ * peak_fall_);
  recent_ += recent_pull_ * (peak_ - recent_);
  if (since_hit_ == deaf_frames_) return;
  loudest_ = since_hit_ == 0 ? size : std::max(loudest_, size);
  if (++since_hit_ == rise_frames_) hit_ = std::min(loudest_, 1.F);
}

}  // namespace tutti::dsp::chaos
