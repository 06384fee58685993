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

Call Holds::chore(const Call& call, bool file) {
  if (!call.client) return call;
  Call copy{call.client, call.frame, std::make_shared<std::shared_ptr<const void>>(call.ticket)};
  // No voice has a "/" in its name, and no pattern of voices matches one.
  holds_[fmt::format("/{}", ++chores_)] = {.owner = call.client, .chore = copy.ticket, .file = file};
  return copy;
}

void Holds::end_chores() {
  std::vector<std::string> ended;
  for (const auto& [name, hold] : holds_) {
    if (hold.chore && hold.chore->expired()) ended.push_back(name);
  }
  for (const std::string& name : ended) close(name);
}

void Holds::await_turn(const Call& call) const {
  for (const auto& [name, hold] : holds_) {
    if (hold.queued.contains(call.client) || (name.empty() && hold.owner == call.client))
      throw NotYet{name, true};
  }
}

void Holds::await_files(const Call& call) const {
  for (const auto& [name, hold] : holds_) {
    if (hold.file && hold.owner == call.client) throw NotYet{name, true};
  }
}

void Holds::await(std::string_view voice, const Call& call) const {
  if (holds_.empty() || voice.empty()) return;
  const auto missing = [&] { return core_.addresses.matching(fmt::format("/voice/{}/gain", voice)).empty(); };
  const auto wait_for = [&](const auto& hold) {
    if (hold.second.owner == call.client || missing()) throw NotYet{hold.first, is_pattern(voice)};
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
    if (hold.owner == call.client) throw NotYet{voice, true};
  }
}

void Holds::keep(const NotYet& wait, const Message& message, const Call& call) {
  if (count_ == limits::scheduled_events || bytes_ + weight_of(message) > limits::waiting_bytes) {
    throw Error("past the limit of {} messages, or {} MiB, that wait for a voice to compile",
                limits::scheduled_events, limits::waiting_bytes >> 20);
  }
  ++count_;
  bytes_ += weight_of(message);
  Hold& hold = holds_.at(wait.voice);
  hold.messages.emplace_back(message, call);
  if (wait.in_turn) hold.queued.insert(call.client);
}

void Holds::drop_strikes() {
  for (auto& [name, hold] : holds_) {
    count_ -= std::erase_if(hold.messages, [&](const auto& held) {
      const bool strike = held.first.address.ends_with("/strike");
      if (strike) bytes_ -= weight_of(held.first);
      return strike;
    });
  }
}

}  // namespace tutti::control
