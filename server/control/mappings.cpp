#include "server/control/mappings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "server/base/limits.hpp"
#include "server/base/text.hpp"
#include "server/control/core.hpp"
#include "server/control/motions.hpp"
#include "server/control/pattern.hpp"
#include "server/instruments/assembly/ready.hpp"
#include "server/instruments/mapping.hpp"

namespace tutti::control {
namespace {

/// The enum value of one of `words`, which are listed in the schema's order after "unspecified".
int word_number(const Arguments& arguments, size_t index, const std::vector<std::string>& words) {
  const std::string word = word_at(arguments, index, "word");
  const auto found = std::ranges::find(words, lower_case(word));
  if (found == words.end()) throw Error("\"{}\" is not one of {}", printable(word), fmt::join(words, ", "));
  return static_cast<int>(found - words.begin()) + 1;
}

proto::Rule rule_between(const Arguments& arguments) {
  proto::Rule rule;
  rule.set_source(word_at(arguments, 0, "source"));
  rule.set_target(word_at(arguments, 1, "target"));
  return rule;
}

std::vector<double> numbers_in(const Arguments& arguments) {
  std::vector<double> numbers(std::min<size_t>(arguments.size(), 4));
  for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = number_at(arguments, i, "value");
  return numbers;
}

}  // namespace

Mappings::Mappings(Core& core) : core_(core) {
  AddressTree& tree = core.addresses;
  tree.command("/map/add", Role::conductor, "ssffs", "source target [low high [curve]]",
               "Leads a source to a parameter or trigger.",
               [this](const Arguments& arguments, const Call& call) {
                 proto::Rule rule = rule_between(arguments);
                 if (arguments.size() > 2) {
                   const Target target = core_.dispatcher.parameters(rule.target(), call, true).front();
                   if (arguments.size() < 4) throw Error("give both low and high, or neither");
                   const auto bound = [&](size_t index) {
                     return instruments::to_number(target.entry.parameter, std::max(target.argument, 0),
                                                   arguments[index]);
                   };
                   rule.set_low(bound(2));
                   rule.set_high(bound(3));
                 }
                 if (arguments.size() > 4) {
                   rule.set_curve(static_cast<proto::Rule::Curve>(
                       word_number(arguments, 4, {"linear", "squared", "exponential"})));
                 }
                 add_checked(rule, call);
                 call.done("/map/add", rule.source());
               });
  tree.command("/map/threshold", Role::conductor, "ssf", "source target level",
               "Fires the target each time the source rises past the level.",
               [this](const Arguments& arguments, const Call& call) {
                 proto::Rule rule = rule_between(arguments);
                 rule.set_threshold(number_at(arguments, 2, "level"));
                 add_checked(rule, call);
                 call.done("/map/threshold", rule.source());
               });
  tree.command("/map/learn", Role::conductor, "s", "[target]",
               "Maps the next control that moves. With no target it stops waiting.",
               [this](const Arguments& arguments, const Call& call) {
                 if (arguments.empty()) return learning_.reset();
                 const std::string target = word_at(arguments, 0, "target");
                 core_.dispatcher.parameters(target, call, true);
                 learning_.emplace(target, Call{call.client});
               });
  tree.command("/map/load", Role::conductor, "ss", "mapping [voice]",
               "Adds a library mapping, or one given as JSON.",
               [this](const Arguments& arguments, const Call& call) { load(arguments, call); });
  tree.reading("/map/rules", "The source and target of each rule.", [this] {
    Arguments list;
    for (const Rule& rule : rules_) list.insert(list.end(), {rule.spec.source(), rule.spec.target()});
    return list;
  });
  declare_edits();
  core.dispatcher.add_fallback(
      [this](const Message& message, const Call& call) { return receive(message, call); });
  core.publisher.watch(
      [this](const std::string& address, const ClientRef& author) { show(address, author); });
}

void Mappings::declare_edits() {
  AddressTree& tree = core_.addresses;
  tree.command("/map/combine", Role::conductor, "ss", "target how",
               "Joins a target's sources by latest, mean, product or max.",
               [this](const Arguments& arguments, const Call& call) {
                 core_.holds.await_own(call);
                 const std::string target = word_at(arguments, 0, "target");
                 const int how = word_number(arguments, 1, {"latest", "mean", "product", "max"});
                 const auto leads_there = [&](const Rule& rule) { return rule.spec.target() == target; };
                 if (std::ranges::none_of(rules_, leads_there))
                   throw Error("no rule leads to {}", printable(target));
                 for (Rule& rule : rules_) {
                   if (leads_there(rule)) rule.spec.set_combine(static_cast<proto::Rule::Combine>(how));
                 }
                 edited();
                 call.done("/map/combine", target);
               });
  tree.command("/map/remove", Role::conductor, "ss", "source [target]", "Removes the rules of a source.",
               [this](const Arguments& arguments, const Call& call) {
                 core_.holds.await_own(call);
                 const std::string source = word_at(arguments, 0, "source");
                 const std::string target = arguments.size() > 1 ? word_at(arguments, 1, "target") : "";
                 const auto meant = [&](const Rule& rule) {
                   return rule.spec.source() == source && (target.empty() || rule.spec.target() == target);
                 };
                 if (std::erase_if(rules_, meant) == 0)
                   throw Error("there is no such rule from {}", printable(source));
                 edited();
                 call.done("/map/remove", source);
               });
  tree.command("/map/clear", Role::conductor, "", "", "Removes all rules.",
               [this](const Arguments& /*arguments*/, const Call& call) {
                 core_.holds.await_own(call);
                 clear();
                 call.done("/map/clear", "");
               });
}

void Mappings::add_checked(const proto::Rule& rule, const Call& call) {
  instruments::check_rule(rule);
  core_.dispatcher.parameters(rule.target(), call, true);
  core_.holds.await(voice_in(rule.source()), call);
  const auto* own = core_.addresses.find(rule.source());
  if (own && (own->second.kind != Entry::Kind::reading || !Rule(rule).polled())) {
    throw Error("of Tutti's own addresses only levels and signals can be sources");
  }
  if (!own && lies_under("/voice", rule.source())) {
    throw Error("{}: {}", printable(rule.source()), core_.addresses.explain_missing(rule.source()));
  }
  proto::Mapping mapping;
  *mapping.add_rules() = rule;
  add(mapping);
}

void Mappings::load(const Arguments& arguments, const Call& call) {
  const std::string text = word_at(arguments, 0, "mapping");
  const std::string voice = arguments.size() > 1 ? word_at(arguments, 1, "voice") : "";
  core_.workers.run(
      Workers::Lane::disk,
      [text, voice, &library = core_.options.library](const Progress& /*progress*/) {
        return read_mapping(open_document(text, instruments::Shelf::mappings, library), voice, library);
      },
      [this, call = core_.holds.chore(call, true),
       name = is_name(text) ? text : "JSON"](const proto::Mapping& mapping) {
        add(mapping);
        call.done("/map/load", name);
      },
      [this, call](const std::string& reason) { core_.dispatcher.refuse(call, "/map/load", reason); });
}

void Mappings::add(const proto::Mapping& mapping) {
  std::vector<Rule> rules = rules_;
  for (const proto::Rule& rule : mapping.rules()) {
    std::erase_if(rules, [&](const Rule& old) {
      return old.spec.source() == rule.source() && old.spec.target() == rule.target();
    });
    rules.emplace_back(rule);
  }
  require_at_most("", rules.size(), limits::mapping_rules, "rules");
  rules_ = std::move(rules);
  edited();
}

void Mappings::clear() {
  rules_.clear();
  edited();
}

void Mappings::edited() { core_.edited("/map/rules"); }

proto::Mapping Mappings::saved() const {
  proto::Mapping mapping;
  for (const Rule& rule : rules_) *mapping.add_rules() = rule.spec;
  return mapping;
}

void Mappings::learn_from(const Message& message, const Call& call) {
  const std::string_view root = std::string_view(message.address).substr(0, message.address.find('/', 1));
  const bool foreign =
      root != "/voice" && root != "/norm" && root != "/in" && !core_.addresses.has_branch(root);
  if (!foreign || is_chatter(message.address) || is_pattern(message.address) ||
      call.client->role < Role::player)
    return;
  numbers_in(message.arguments);
  const auto [target, asker] = *std::exchange(learning_, {});
  try {
    add_checked(rule_between({message.address, target}), {});
    asker.done("/map/learn", message.address);
  } catch (const Error& error) {
    core_.dispatcher.refuse(asker, "/map/learn", error.what());
  }
}

bool Mappings::receive(const Message& message, const Call& call) {
  if (!call.client) return false;
  if (learning_) learn_from(message, call);
  bool taken = false;
  for (Rule& rule : rules_) {
    const std::optional<int> argument = rule.polled() ? std::nullopt : rule.source_in(message.address);
    if (!argument || *argument >= std::ssize(message.arguments)) continue;
    if (call.client->role < Role::player)
      throw Error("this needs the player key: send /server/hello NAME 0 KEY");
    std::vector<double> numbers = numbers_in(message.arguments);
    if (!std::exchange(taken, true)) feedback_.heard(call.client, message.address, numbers);
    if (rule.spec.feedback_port() != 0 && call.client->player.empty() && call.client->link) {
      call.client->link->reply_to(static_cast<int>(rule.spec.feedback_port()));
    }
    rule.address = message.address;
    rule.argument = *argument;
    if (*argument >= 0) numbers = {numbers[*argument]};
    follow(rule, numbers.empty() ? std::vector{1.0} : std::move(numbers), call);
  }
  return taken || is_midi(message.address);
}

void Mappings::follow(Rule& rule, std::vector<double> numbers, const Call& call) {
  rule.heard = std::move(numbers);
  if (rule.spec.has_threshold() && !rule.rises_past(rule.heard[0])) return;
  const std::vector<Target> targets = core_.dispatcher.find(rule.spec.target());
  if (targets.empty() && call.client && !is_pattern(rule.spec.target())) {
    core_.dispatcher.refuse(call, rule.spec.target(), core_.addresses.explain_missing(rule.spec.target()));
  }
  for (const Target& target : targets) {
    const std::vector<dsp::Range>& ranges = target.entry.parameter.ranges;
    // A button's release stays a release, whatever range the rule gives its press.
    if (ranges.empty() || (target.entry.is_trigger() && rule.heard[0] == 0)) continue;
    Arguments values;
    for (size_t i = 0; i < std::min(rule.heard.size(), target.argument < 0 ? ranges.size() : 1); ++i) {
      values.emplace_back(combined(rule, i, ranges[std::max(target.argument, 0) + i]));
    }
    try {
      core_.dispatcher.set({target.address, target.entry, target.argument}, values, call);
    } catch (const Error& error) {
      core_.dispatcher.refuse(call, target.address, error.what());
    }
  }
}

double Mappings::combined(const Rule& rule, size_t index, const dsp::Range& range) const {
  proto::Rule::Combine how = proto::Rule::COMBINE_LATEST;
  std::vector<double> values;
  for (const Rule& other : rules_) {
    if (other.spec.target() != rule.spec.target()) continue;
    how = std::max(how, other.spec.combine());
    if (index < other.heard.size()) values.push_back(other.to_target(other.heard[index], range));
  }
  if (how == proto::Rule::COMBINE_MAX) return *std::ranges::max_element(values);
  if (how == proto::Rule::COMBINE_MEAN) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }
  if (how != proto::Rule::COMBINE_PRODUCT) return rule.to_target(rule.heard[index], range);
  // It is the sources' travels that multiply, so each can close the target and all are needed to open it.
  double travel = 1;
  for (const Rule& other : rules_) {
    if (other.spec.target() == rule.spec.target() && index < other.heard.size())
      travel *= other.travel(other.heard[index]);
  }
  return rule.at_travel(travel, range);
}

bool Mappings::polling() const { return std::ranges::any_of(rules_, &Rule::polled); }

void Mappings::rest() {
  constexpr double meters_fall_seconds = 0.8;
  resting_until_ = core_.graph.now() + static_cast<Frame>(meters_fall_seconds * core_.rate());
}

void Mappings::poll() {
  const Frame now = core_.graph.now();
  if (now < next_poll_) return;
  next_poll_ = (now / control_step + 1) * control_step;
  for (Rule& rule : rules_) {
    const auto* source = rule.polled() ? core_.addresses.find(rule.spec.source()) : nullptr;
    if (!source || !source->second.read) continue;
    const Arguments reading = source->second.read();
    const auto* number = reading.empty() ? nullptr : std::get_if<double>(&reading.front());
    if (number && now < resting_until_) rule.heard = {*number};
    if (number && (rule.heard.empty() || rule.heard[0] != *number)) follow(rule, {*number}, {});
  }
}

void Mappings::show(const std::string& address, const ClientRef& author) {
  for (const Rule& rule : rules_) {
    if (rule.polled() || rule.spec.has_threshold() || rule.spec.combine() > proto::Rule::COMBINE_LATEST)
      continue;
    std::string_view wanted = rule.spec.target();
    int argument = -1;
    if (!matches(wanted, address)) {
      argument = trailing_argument(wanted);
      if (argument < 0 || !matches(wanted.substr(0, wanted.size() - 2), address)) continue;
    }
    const auto* item = core_.addresses.find(address);
    if (!item || item->second.is_trigger() ||
        std::ssize(item->second.parameter.ranges) <= std::max(argument, 0))
      continue;
    feedback_.show(rule, {item->first, item->second, argument}, author);
  }
}

}  // namespace tutti::control
