#include "server/instruments/mapping.hpp"

#include "proto/mapping.pb.h"
#include "server/base/limits.hpp"
#include "server/base/text.hpp"

namespace tutti::instruments {
namespace {

void require_address(std::string_view field, const std::string& address) {
  if (!address.starts_with('/') || address.size() > limits::address_length) {
    throw FieldError(field, "must be an address that begins with /, not \"{}\"", printable(address));
  }
}

void gather_rules(proto::Mapping mapping, const Library& library, int depth, proto::Mapping& whole) {
  if (depth > limits::instrument_depth) throw FieldError("library", "mappings name one another in a circle");
  if (!mapping.voice().empty()) require_name("voice", mapping.voice());
  require_range("feedbackPort", mapping.feedback_port(), 0, 65535);
  if (!mapping.library().empty()) {
    within("library", [&] {
      const Document document = library.open(Shelf::mappings, mapping.library());
      proto::Mapping named;
      document.read(named);
      if (!mapping.voice().empty()) named.set_voice(mapping.voice());
      if (mapping.feedback_port() != 0) named.set_feedback_port(mapping.feedback_port());
      document.locating([&] { gather_rules(std::move(named), library, depth + 1, whole); });
    });
  }
  require_at_most("rules", whole.rules_size() + mapping.rules_size(), limits::mapping_rules, "rules");
  for (int i = 0; i < mapping.rules_size(); ++i) {
    proto::Rule& rule = *whole.add_rules() = mapping.rules(i);
    if (!rule.target().empty() && !rule.target().starts_with('/')) {
      rule.set_target(
          fmt::format("/voice/{}/{}", mapping.voice().empty() ? "*" : mapping.voice(), rule.target()));
    }
    if (rule.feedback_port() == 0) rule.set_feedback_port(mapping.feedback_port());
    within(element("rules", i), [&] { check_rule(rule); });
  }
}

}  // namespace

void check_rule(const proto::Rule& rule) {
  require_address("source", rule.source());
  require_address("target", rule.target());
  require_range("feedbackPort", rule.feedback_port(), 0, 65535);
  if (rule.has_low() != rule.has_high()) throw FieldError("low", "give both low and high, or neither");
  if (rule.curve() == proto::Rule::CURVE_EXPONENTIAL && rule.has_low() && rule.low() * rule.high() <= 0) {
    throw FieldError("curve", "an exponential curve cannot reach or cross 0");
  }
  const double top = rule.has_source_high() ? rule.source_high() : 1;
  if ((rule.has_source_low() || rule.has_source_high()) && rule.source_low() == top) {
    throw FieldError("sourceHigh", "must differ from sourceLow");
  }
}

proto::Mapping spell_out(const proto::Mapping& mapping, const Library& library) {
  proto::Mapping whole;
  gather_rules(mapping, library, 0, whole);
  return whole;
}

proto::Mapping read_mapping(const Document& document, const std::string& voice, const Library& library) {
  proto::Mapping mapping;
  document.read(mapping);
  if (!voice.empty()) mapping.set_voice(voice);
  return document.locating([&] { return spell_out(mapping, library); });
}

}  // namespace tutti::instruments
