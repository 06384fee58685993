#include "server/engine/send.hpp"

#include <cmath>

#include "dsp/core/mix.hpp"

namespace tutti::engine {

Send::Send(int buses, double rate) : progress_(rate, 1) {
  paths_.reserve(buses);
  spare_.reserve(buses);
}

void Send::set(std::span<const float> gains, Glide glide, bool jump) {
  spare_.clear();
  power_from_ = power_to_ = 0;
  auto old = paths_.begin();
  for (int bus = 0; bus < std::ssize(gains); ++bus) {
    const float present = old != paths_.end() && old->bus == bus ? (old++)->now : 0;
    const float from = jump ? gains[bus] : present;
    if (from != 0 || gains[bus] != 0) spare_.push_back({bus, from, gains[bus], from});
    power_from_ += from * from;
    power_to_ += gains[bus] * gains[bus];
  }
  paths_.swap(spare_);
  glide_ = glide;
  progress_.set(0);
  progress_.settle();
  progress_.set(1);
  if (jump) progress_.settle();
}

float Send::between(const Path& path, float progress) const {
  const float gain = progress < 1 ? path.from + (path.to - path.from) * progress : path.to;
  // A source that never stops moving leaves ever smaller gains behind it.
  return path.to == 0 && std::abs(gain) < 1e-5F ? 0 : gain;
}

void Send::mix(const Buffer* signal, std::span<Buffer> buses) {
  const bool moving = progress_.moving();
  if (!signal && !moving) return;
  const float progress = progress_.next(quantum);

  float correction = 1;
  if (progress < 1 && glide_ == Glide::constant_power) {
    float power = 0;
    for (const Path& path : paths_) power += between(path, progress) * between(path, progress);
    const float wanted = std::lerp(std::sqrt(power_from_), std::sqrt(power_to_), progress);
    if (power > 0) correction = wanted / std::sqrt(power);
  }
  for (Path& path : paths_) {
    const float next = between(path, progress) * correction;
    if (signal) dsp::add_ramped(signal->data(), path.now, next, buses[path.bus].data());
    path.now = next;
  }
  if (moving && !progress_.moving()) std::erase_if(paths_, [](const Path& path) { return path.to == 0; });
}

}  // namespace tutti::engine
