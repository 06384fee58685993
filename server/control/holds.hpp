#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>

#include "server/control/call.hpp"

namespace tutti::control {

struct Core;

/// Thrown by a handler, before it has changed anything, to be run again when the voice is there.
struct NotYet {
  std::string voice;
};

/// Messages that wait for a voice to be built. The empty name stands for a whole stage.
class Holds {
 public:
  explicit Holds(Core& core) : core_(core) {}

  void open(const std::string& voice, const ClientRef& owner) { holds_[voice].owner = owner; }
  /// Dispatches what waited.
  void close(const std::string& voice);

  /// Throws NotYet if the call must wait for this voice, or one that this pattern names. Only its owner waits
  /// for a voice that is being replaced: the others play the old one.
  void await(std::string_view voice, const Call& call) const;
  void await_stage(const Call& call) const;
  /// Throws NotYet while anything that this client asked for is being built.
  void await_own(const Call& call) const;

  /// Throws an Error past the limit.
  void keep(const std::string& voice, const Message& message, const Call& call);

 private:
  struct Hold {
    ClientRef owner;
    std::deque<std::pair<Message, Call>> messages;
  };

  Core& core_;
  std::map<std::string, Hold, std::less<>> holds_;
  size_t count_ = 0;
  size_t bytes_ = 0;
};

}  // namespace tutti::control
