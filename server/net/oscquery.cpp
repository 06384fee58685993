#include "server/net/oscquery.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "server/base/text.hpp"
#include "server/net/json_writer.hpp"

namespace tutti::net {
namespace {

using control::Entry;
using ParameterKind = dsp::Parameter::Kind;

constexpr std::array attribute_names{"FULL_PATH", "CONTENTS", "TYPE",       "DESCRIPTION", "ACCESS",
                                     "VALUE",     "RANGE",    "UNIT",       "CLIPMODE",    "TAGS",
                                     "DEFAULT",   "CURVE",    "UNIT_LABEL", "USAGE"};

JsonText standard_unit(const dsp::Range& range) {
  constexpr std::array<std::pair<std::string_view, const char*>, 9> units{{{"Hz", "time.hz"},
                                                                           {"s", "time.second"},
                                                                           {"ms", "time.ms"},
                                                                           {"cents", "time.cents"},
                                                                           {"bpm", "time.bpm"},
                                                                           {"dB", "gain.db"},
                                                                           {"m", "distance.m"},
                                                                           {"m/s", "speed.m/s"},
                                                                           {"degrees", "angle.degree"}}};
  for (const auto& [label, name] : units) {
    if (range.unit == label) return name;
  }
  return instruments::Json();
}

JsonText curve_name(const dsp::Range& range) {
  return std::array{"linear", "squared", "exponential"}[static_cast<size_t>(range.curve)];
}

std::string type_tags(const Arguments& arguments) {
  std::string tags;
  for (const Argument& argument : arguments) tags += "ifsb"[argument.index()];
  return tags;
}

std::vector<const char*> tags_of(const Entry& entry) {
  constexpr std::array kinds{"command", "parameter", "reading", "notice"};
  std::vector tags{entry.is_trigger() ? "trigger" : kinds[static_cast<size_t>(entry.kind)]};
  if (entry.parameter.slow) tags.push_back("slow");
  if (entry.restless) tags.push_back("restless");
  if (entry.needs == control::Role::conductor) tags.push_back("conductor");
  return tags;
}

int access_of(const Entry& entry) {
  const bool readable = entry.has_value() || entry.kind == Entry::Kind::notice;
  const bool writable = entry.kind == Entry::Kind::command || entry.kind == Entry::Kind::parameter;
  return (readable ? 1 : 0) + (writable ? 2 : 0);
}

/// Writes the nodes under one path: all their attributes, or one attribute of the first.
class Describer {
 public:
  Describer(const control::AddressTree& tree, bool normalised) : tree_(tree), normalised_(normalised) {}

  /// Empty if nothing lies there, or if it lacks that attribute. The root's path is empty.
  JsonObject describe(const std::string& path, std::string_view only, bool asked_for) const {
    Node node{{}, only};
    const auto* item = tree_.find(path);
    const Entry* entry = item && is_listed(item->second) ? &item->second : nullptr;
    const JsonObject contents = node.wants("CONTENTS") ? children(path) : JsonObject();
    if (!asked_for && !entry && contents.empty()) return {};

    node.add("FULL_PATH", normalised_ ? "/norm" + path : path.empty() ? "/" : path);
    node.add("ACCESS", entry ? access_of(*entry) : 0);
    if (entry) add_entry(node, *entry, asked_for || !is_long_reading(path));
    if (!entry || !contents.empty()) node.add("CONTENTS", contents);
    return std::move(node.object);
  }

  bool exists(const std::string& path) const {
    return path.empty() || std::ranges::any_of(tree_.under(path),
                                               [this](const auto* item) { return is_listed(item->second); });
  }

 private:
  struct Node {
    JsonObject object;
    std::string_view only;

    bool wants(std::string_view name) const { return only.empty() || only == name; }
    void add(std::string_view name, const JsonText& value) {
      if (wants(name)) object.add(name, value);
    }
  };

  /// These can hold thousands of numbers for each voice, so a branch leaves their values out.
  static bool is_long_reading(std::string_view path) {
    return path.ends_with("/frequencies") || path.ends_with("/positions");
  }

  bool is_listed(const Entry& entry) const { return !normalised_ || !entry.parameter.ranges.empty(); }

  JsonObject children(const std::string& path) const {
    const std::string prefix = path + '/';
    const auto& entries = tree_.entries();
    std::set<std::string_view> names;
    for (auto at = entries.lower_bound(prefix); at != entries.end() && at->first.starts_with(prefix);) {
      const size_t end = at->first.find('/', prefix.size());
      names.insert(std::string_view(at->first).substr(0, end).substr(prefix.size()));
      // '0' is the character after '/', so this skips all that lies under the child.
      at = end == std::string::npos ? std::next(at) : entries.lower_bound(at->first.substr(0, end) + '0');
    }
    JsonObject contents;
    for (const std::string_view name : names) {
      const JsonObject child = describe(prefix + std::string(name), "", false);
      if (!child.empty()) contents.add(name, child);
    }
    return contents;
  }

  void add_entry(Node& node, const Entry& entry, bool with_value) const {
    node.add("DESCRIPTION", entry.description);
    node.add("TAGS", JsonText::list(tags_of(entry)));
    if (!entry.usage.empty()) node.add("USAGE", entry.usage);
    if (entry.kind == Entry::Kind::parameter) {
      return normalised_ ? add_fader(node, entry) : add_parameter(node, entry);
    }
    if (entry.kind != Entry::Kind::reading) return node.add("TYPE", entry.types.empty() ? "N" : entry.types);
    if (!with_value) return;
    const Arguments value = entry.present();
    node.add("TYPE", type_tags(value));
    node.add("VALUE", JsonText::list(value));
  }

  static void add_parameter(Node& node, const Entry& entry) {
    const dsp::Parameter& parameter = entry.parameter;
    const Arguments initial = instruments::to_arguments(parameter, instruments::initial_value(parameter));
    node.add("TYPE", type_tags(initial));
    node.add("DEFAULT", JsonText::list(initial));
    if (entry.has_value()) node.add("VALUE", JsonText::list(entry.present()));
    if (parameter.kind == ParameterKind::text) return;
    if (parameter.kind == ParameterKind::choice) {
      return node.add(
          "RANGE", JsonText::list(std::array{JsonObject().add("VALS", JsonText::list(parameter.choices))}));
    }
    const auto& ranges = parameter.ranges;
    add_ranges(node, ranges);
    node.add("CURVE", JsonText::list(ranges, curve_name));
    if (std::ranges::all_of(ranges, &std::string::empty, &dsp::Range::unit)) return;
    node.add("UNIT", JsonText::list(ranges, standard_unit));
    node.add("UNIT_LABEL", JsonText::list(ranges, &dsp::Range::unit));
  }

  static void add_fader(Node& node, const Entry& entry) {
    const auto& ranges = entry.parameter.ranges;
    node.add("TYPE", std::string(ranges.size(), 'f'));
    add_ranges(node, std::vector<dsp::Range>(ranges.size()));
    if (!entry.has_value()) return;
    int index = 0;
    node.add("VALUE", JsonText::list(ranges, [&](const dsp::Range& range) {
               return range.to_fader(entry.value->numbers[index++]);
             }));
  }

  static void add_ranges(Node& node, const std::vector<dsp::Range>& ranges) {
    node.add("RANGE", JsonText::list(ranges, [](const dsp::Range& range) {
               return JsonObject().add("MIN", range.min).add("MAX", range.max);
             }));
    node.add("CLIPMODE", JsonText::list(ranges, [](const dsp::Range& /*range*/) { return "both"; }));
  }

  const control::AddressTree& tree_;
  bool normalised_;
};

Response host_info(const HostInfo& host) {
  JsonObject extensions;
  for (const char* name : std::span(attribute_names).subspan(3)) extensions.add(name, true);
  for (const char* name : {"LISTEN", "PATH_ADDED", "PATH_REMOVED", "PATH_CHANGED", "HTML"}) {
    extensions.add(name, true);
  }
  return json_response(JsonObject()
                           .add("NAME", host.name)
                           .add("EXTENSIONS", extensions)
                           .add("OSC_PORT", host.osc_port)
                           .add("OSC_TRANSPORT", "UDP")
                           .add("WS_PORT", host.http_port)
                           .str());
}

std::string_view asked_attribute(const Request& request) {
  for (const auto& [name, value] : request.query) {
    if (name == "key") continue;
    if (std::ranges::count(attribute_names, name) > 0) return name;
    throw HttpError(400, "there is no attribute \"{}\"", printable(name));
  }
  return {};
}

}  // namespace

Response answer_query(const Request& request, const control::AddressTree& tree, const HostInfo& host) {
  if (request.query.contains("HOST_INFO")) return host_info(host);
  const bool normalised = (request.path + '/').starts_with("/norm/");
  const std::string path = request.path == "/" ? "" : request.path.substr(normalised ? 5 : 0);
  const Describer describer(tree, normalised);
  if (!describer.exists(path))
    throw HttpError(404, "{}: {}", printable(request.path), tree.explain_missing(path));
  const JsonObject node = describer.describe(path, asked_attribute(request), true);
  return node.empty() ? Response{204} : json_response(node.str());
}

}  // namespace tutti::net
