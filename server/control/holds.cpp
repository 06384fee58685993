#include "server/control/holds.hpp"

#include "server/base/limits.hpp"
#include "server/control/core.hpp"
#include "server/control/pattern.hpp"

namespace tutti::control {

void Holds::close(const std::string& voice) {
  const auto hold = holds_.extract(voice);
  if (!hold) return;
  for (auto& [message, call] : hold.mapped().messages) {
    --count_;
    bytes_ -= weight_of(message);
    call.frame = core_.due(call);
    core_.dispatcher.dispatch(message, call);
  }
}

void Holds::await_stage(const Call& call) const {
  const auto stage = holds_.find("");
  if (stage != holds_.end() && stage->second.owner == call.client) throw NotYet{""};
}

void Holds::await(std::string_view voice, const Call& call) const {
  if (holds_.empty() || voice.empty()) return;
  const auto missing = [&] { return core_.addresses.matching(fmt::format("/voice/{}/gain", voice)).empty(); };
  const auto wait_for = [&](const auto& hold) {
    if (hold.second.owner == call.client || missing()) throw NotYet{hold.first};
  };
  if (holds_.begin()->first.empty()) wait_for(*holds_.begin());
  if (!is_pattern(voice)) {
    if (const auto hold = holds_.find(voice); hold != holds_.end()) wait_for(*hold);
    return;
  }
  for (const auto& hold : holds_) {
    if (matches(voice, hold.first)) wait_for(hold);
  }
}

void Holds::await_own(const Call& call) const {
  for (const auto& [voice, hold] : holds_) {
    if (hold.owner == call.client) throw NotYet{voice};
  }
}

void Holds::keep(const std::string& voice, const Message& message, const Call& call) {
  if (count_ == limits::scheduled_events || bytes_ + weight_of(message) > limits::waiting_bytes) {
    throw Error("past the limit of {} messages, or {} MiB, that wait for a voice to compile",
                limits::scheduled_events, limits::waiting_bytes >> 20);
  }
  ++count_;
  bytes_ += weight_of(message);
  holds_.at(voice).messages.emplace_back(message, call);
}

}  // namespace tutti::control
