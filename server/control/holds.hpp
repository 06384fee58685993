#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "server/control/call.hpp"

namespace tutti::control {

struct Core;

/// Thrown by a handler, before it has changed anything, to be run again when the voice is there.
struct NotYet {
  std::string voice;
  bool in_turn = false;  ///< All that its client sends later waits behind it.
};

/// Messages that wait for a voice to be built, or for a chore. The empty name stands for a whole stage.
class Holds {
 public:
  explicit Holds(Core& core) : core_(core) {}

  void open(const std::string& voice, const ClientRef& owner) { holds_[voice].owner = owner; }
  /// Dispatches what waited.
  void close(const std::string& voice);

  /// A copy of the call for work that ends later. Until its last copy is gone, await_own() waits for it, and
  /// if it has to do with a `file`, so does await_files().
  Call chore(const Call& call, bool file);
  void end_chores();

  /// Throws NotYet if this client's stage is loading, or an earlier message of theirs must go first.
  void await_turn(const Call& call) const;
  void await_files(const Call& call) const;
  /// Throws NotYet if the call must wait for this voice, or one that this pattern names. Only its owner waits
  /// for a voice that is being replaced: the others play the old one.
  void await(std::string_view voice, const Call& call) const;

  /// Throws NotYet while anything that this client asked for is being built.
  void await_own(const Call& call) const;

  /// Throws an Error past the limit.
  void keep(const NotYet& wait, const Message& message, const Call& call);
  void drop_strikes();

 private:
  struct Hold {
    ClientRef owner;
    std::deque<std::pair<Message, Call>> messages;
    std::set<ClientRef> queued;
    std::optional<std::weak_ptr<const void>> chore;
    bool file = false;
  };

  Core& core_;
  std::map<std::string, Hold, std::less<>> holds_;
  uint64_t chores_ = 0;
  size_t count_ = 0;
  size_t bytes_ = 0;
};

}  // namespace tutti::control
