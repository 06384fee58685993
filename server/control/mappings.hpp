#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/control/feedback.hpp"

namespace tutti::control {

/// Leads foreign addresses, MIDI and levels to parameters and triggers.
class Mappings {
 public:
  explicit Mappings(Core& core);

  /// A rule replaces one with the same source and target. Throws an Error past the limit, and adds none.
  void add(const proto::Mapping& mapping);
  void clear();
  proto::Mapping saved() const;

  /// Reads the levels and signals that are sources.
  void poll();
  bool polling() const;
  /// After a panic: levels that fall silent must not wake the voices that they lead to.
  void rest();

 private:
  void declare_edits();
  void add_checked(const proto::Rule& rule, const Call& call);
  void load(const Arguments& arguments, const Call& call);
  void edited();

  bool receive(const Message& message, const Call& call);
  void learn_from(const Message& message, const Call& call);
  void follow(Rule& rule, std::vector<double> numbers, const Call& call);
  double combined(const Rule& rule, size_t index, const dsp::Range& range) const;
  void show(const std::string& address, const ClientRef& author);

  Core& core_;
  std::vector<Rule> rules_;
  Feedback feedback_;
  std::optional<std::pair<std::string, Call>> learning_;  ///< The target, and who asked.
  Frame next_poll_ = 0;
  Frame resting_until_ = 0;
};

}  // namespace tutti::control
