#include "server/instruments/mass/workbench.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "server/base/error.hpp"
#include "server/base/text.hpp"

namespace tutti::instruments::mass {
namespace {

/// What the server or this kind of voice already answers to.
constexpr std::array<std::string_view, 17> reserved_addresses{
    "gain",   "mute",      "aed",        "xyz", "spread", "channel", "orbit", "level", "frequencies",
    "signal", "positions", "instrument", "adm", "strike", "restart", "stuck", "broken"};

bool inside(Interval values, Interval allowed) {
  return values.low >= allowed.low && values.high <= allowed.high;
}

std::string complaint(Interval values, Interval allowed) {
  if (!std::isfinite(values.low + values.high)) return "must be a finite number, but is undefined";
  const bool low = values.low < allowed.low;
  const double value = low ? values.low : values.high;
  if (low && allowed.low > 0 && value <= 0) return fmt::format("must be above 0, but is {:.6g}", value);
  return fmt::format("must be at {} {:g}, but is {:.6g}", low ? "least" : "most",
                     low ? allowed.low : allowed.high, value);
}

}  // namespace

int Workbench::add_point(const dsp::mass::Point& point) {
  network.points.push_back(point);
  return static_cast<int>(network.points.size() - 1);
}

Term Workbench::start_of(int point) {
  const auto offset = offsets.find(point);
  return algebra(network.points[point].x) + algebra.constant(offset == offsets.end() ? 0 : offset->second);
}

int Workbench::add_link(const Link& link) {
  network.links.push_back(link);
  origin_of.push_back(static_cast<int>(origins.size() - 1));
  return static_cast<int>(network.links.size() - 1);
}

void Workbench::add_spring(int from, int to, Term k, Term z) {
  if (k.quantity != 0 || z.quantity != 0) add_link({Link::Law::linear, from, to, k.quantity, z.quantity});
}

void Workbench::add_control(dsp::Parameter parameter, Control control) {
  interface.parameters.push_back(std::move(parameter));
  network.controls.push_back(control);
}

void Workbench::watch(const Subject& subject, int first_link, int second_link) {
  require_name("", subject.name);
  if (!subject_names_.insert(subject.name).second) throw Error("another link is named \"{}\"", subject.name);
  subjects.push_back(subject);
  network.watches.push_back({{first_link, second_link}});
}

Term Workbench::read(std::string_view key, const std::string& text) {
  const auto [found, fresh] = read_.try_emplace({key, text});
  if (fresh) {
    const auto note = key == "pitch" && !algebra.has_parameter(text) ? parse_pitch(text) : std::nullopt;
    found->second = (note ? algebra.variable(*note) : algebra.parse(text)).quantity;
  }
  return algebra(found->second);
}

void Workbench::require(const std::string& field, Term term, Interval allowed, std::string_view cause) {
  const Interval value{term.value(), term.value()};
  if (!inside(value, allowed))
    throw FieldError(field, "{}", cause.empty() ? complaint(value, allowed) : cause);
  if (network.formulas.live(term.quantity)) requirements_.push_back({field, term.quantity, allowed, cause});
}

void Workbench::check_ranges() const {
  const std::vector<Interval> bounds = network.formulas.bounds(ranges, {});
  for (const auto& [field, quantity, allowed, cause] : requirements_) {
    if (inside(bounds[quantity], allowed)) continue;
    throw FieldError(field, "{} somewhere in the parameters' ranges",
                     cause.empty() ? complaint(bounds[quantity], allowed) : cause);
  }
}

void Workbench::claim_address(const std::string& name) {
  require_name("", name);
  if (std::find(reserved_addresses.begin(), reserved_addresses.end(), name) != reserved_addresses.end()) {
    throw Error("the voice already has an address \"{}\"; choose another name", name);
  }
  if (!addresses_.insert(name).second) {
    throw Error("\"{}\" already names a parameter, an input, an output or a sticking device", name);
  }
}

Entry::Entry(Workbench& bench, std::string_view list, size_t index, const std::string& name)
    : bench_(bench), origin_(bench.origins.size()) {
  bench.origins.push_back({element(list, index), name});
  if (!name.empty()) require_name(field("name"), name);
}

std::string Entry::field(std::string_view key) const {
  return fmt::format("{}.{}", bench_.origins[origin_].field, key);
}

Term Entry::value(std::string_view key, const std::string& text, Interval allowed,
                  std::optional<double> absent) {
  if (text.empty() && absent) return bench_.algebra.constant(*absent);
  const std::string path = field(key);
  if (text.empty()) throw FieldError(path, "is required");
  const Term term = within(path, [&] { return bench_.read(key, text); });
  bench_.require(path, term, allowed);
  return term;
}

Term Entry::knob(std::string_view key, const std::string& text, Interval allowed,
                 std::optional<double> absent, double safe) {
  // A default that is tried at other values must not be a constant that others share.
  const Term term = value(key, text.empty() && absent ? fmt::format("{}", *absent) : text, allowed);
  if (term.quantity != 0) bench_.origins[origin_].knobs.push_back({key, term.quantity, safe});
  return term;
}

int Entry::point(std::string_view key, const std::string& reference) const {
  return within(field(key), [&] { return bench_.directory.find(reference); });
}

void Entry::forbid(std::string_view key, bool given, std::string_view reason) const {
  if (given) throw FieldError(field(key), "{}", reason);
}

void Entry::name_points(Group group, std::optional<Figure::Shape> shape, const std::vector<double>& draw) {
  const std::string& name = bench_.origins[origin_].name;
  within(field("name"), [&] { bench_.directory.add(name, group); });
  if (!shape) return;
  const bool lone = shape == Figure::Shape::point;
  forbid("draw", !draw.empty() && draw.size() != (lone ? 2 : 4),
         lone ? "must be [x, y]" : "must be [left, top, right, bottom]");
  for (const double number : draw) require_range(field("draw"), number, 0, 1);
  bench_.figures.push_back({name, group, *shape, draw});
}

}  // namespace tutti::instruments::mass
