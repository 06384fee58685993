#include <cmath>

#include "proto/mass.pb.h"
#include "server/base/error.hpp"
#include "server/base/text.hpp"
#include "server/instruments/mass/modules.hpp"

namespace tutti::instruments::mass {
namespace {

using dsp::mass::Knot;
using GivenLink = proto::Mass::Link;
using Stick = proto::Mass::Stick;
using Law = Link::Law;
using Pairs = google::protobuf::RepeatedPtrField<google::protobuf::Value>;

/// Each named complete device adds two addresses to the voice.
constexpr size_t playable_sticks = 256;

double coordinate_of(const google::protobuf::Value& given) {
  const auto number = given.has_number_value() ? given.number_value() : parse_number(given.string_value());
  if (!number) throw Error("must be a pair of numbers");
  return require_range("", *number, any_value.low, any_value.high);
}

int add_curve(Workbench& bench, const std::string& field, const Pairs& pairs) {
  if (pairs.size() < 2) throw FieldError(field, "needs at least two pairs");
  std::vector<Knot>& curve = bench.network.curves.emplace_back();
  for (const google::protobuf::Value& pair : pairs) {
    within(element(field, curve.size()), [&] {
      const auto& numbers = pair.list_value().values();
      if (numbers.size() != 2) throw Error("must be a pair of numbers, such as [0.5, 1]");
      const Knot knot{coordinate_of(numbers[0]), coordinate_of(numbers[1])};
      if (!curve.empty() && knot.at < curve.back().at) {
        throw Error("the pairs must go from left to right, but {} follows {}", knot.at, curve.back().at);
      }
      curve.push_back(knot);
    });
  }
  return static_cast<int>(bench.network.curves.size() - 1);
}

std::pair<int, int> ends_of(const Entry& entry, const std::string& from, const std::string& to) {
  const std::pair ends{entry.point("from", from), entry.point("to", to)};
  entry.forbid("to", ends.first == ends.second, "is the same point as from");
  return ends;
}

/// Returns the half by which the link is said to hold.
int add_curves(Workbench& bench, Entry& entry, const GivenLink& given, int from, int to) {
  const bool elastic = !given.k_curve().empty();
  const bool viscous = !given.z_curve().empty();
  entry.forbid("kCurve", !elastic && !viscous, "is required, unless there is a zCurve");
  entry.forbid("k", !elastic && !given.k().empty(), "needs a kCurve to scale");
  entry.forbid("s", !elastic && !given.s().empty(), "needs a kCurve to scale");
  entry.forbid("z", !viscous && !given.z().empty(), "needs a zCurve to scale");
  const auto first = static_cast<int>(bench.network.links.size());
  if (elastic) {
    bench.add_link({Law::stiffness, from, to,
                    bench.stiffness(entry.knob("k", given.k(), any_value, 1)).quantity, 0,
                    entry.value("s", given.s(), positive, 1).quantity,
                    add_curve(bench, entry.field("kCurve"), given.k_curve())});
  }
  if (viscous) {
    bench.add_link({Law::friction, from, to, 0,
                    bench.friction(entry.knob("z", given.z(), any_value, 1)).quantity,
                    bench.algebra.constant(bench.step).quantity,
                    add_curve(bench, entry.field("zCurve"), given.z_curve())});
  }
  return first;
}

void add_given_link(Workbench& bench, Entry& entry, const GivenLink& given) {
  const auto [from, to] = ends_of(entry, given.from(), given.to());
  const GivenLink::Type type = given.type();
  int watched = 0;
  if (type == GivenLink::TYPE_CURVE) {
    watched = add_curves(bench, entry, given, from, to);
    if (given.k_curve().empty()) return;
  } else {
    const bool contact = type == GivenLink::TYPE_CONTACT;
    entry.forbid("kCurve", !given.k_curve().empty(), "is only for a link of type curve");
    entry.forbid("zCurve", !given.z_curve().empty(), "is only for a link of type curve");
    entry.forbid("s", !contact && !given.s().empty(), "is only for a link of type contact or curve");
    entry.forbid("k", type == GivenLink::TYPE_FRICTION && !given.k().empty(), "has no effect on a friction");
    entry.forbid("z", type == GivenLink::TYPE_SPRING && !given.z().empty(), "has no effect on a spring");
    const Term k = bench.stiffness(entry.knob("k", given.k(), any_value, 0));
    const Term z = bench.friction(entry.knob("z", given.z(), any_value, 0));
    if (!contact) return bench.add_spring(from, to, k, z);
    const Term s = entry.value("s", given.s(), any_value, 0);
    watched = bench.add_link({Law::contact, from, to, k.quantity, z.quantity, s.quantity});
  }
  if (given.name().empty()) return;
  const Subject subject{given.name(), from, to};
  within(entry.field("name"), [&] { bench.watch(subject, watched, watched); });
}

/// What the simple device is made of, at the voice's rate.
struct Glue {
  Term k;
  Term z;
  Term s;
  int curve;
};

/// Section 3.1 of Tache and Cadoz: a spring that ends at ±s, and two frictions that cancel beyond -s.
/// Returns the spring.
int add_simple_device(Workbench& bench, int from, int to, const Glue& glue) {
  const int spring =
      bench.add_link({Law::stiffness, from, to, glue.k.quantity, 0, glue.s.quantity, glue.curve});
  if (glue.z.quantity != 0) {
    bench.add_link({Law::contact, from, to, 0, glue.z.quantity, glue.s.quantity});
    bench.add_link({Law::contact, from, to, 0, (-glue.z).quantity, (-glue.s).quantity});
  }
  return spring;
}

/// Their equation 1, 2 sqrt(k m) - k, with k written once so that its bounds over a range are tight.
Term critical_friction(Term k, Term m) { return m - square(sqrt(m) - sqrt(k)); }

Term lighter_of(Workbench& bench, const Entry& entry, int from, int to) {
  const Term a = bench.algebra(bench.network.points[from].m);
  const Term b = bench.algebra(bench.network.points[to].m);
  entry.forbid("to", a.quantity == 0 && b.quantity == 0,
               "is fixed, and so is from; one of them must be a mass");
  return b.quantity == 0 || (a.quantity != 0 && a.value() <= b.value()) ? a : b;
}

void make_playable(Workbench& bench, const std::string& name, const dsp::mass::Carriers& carriers) {
  const auto index = static_cast<int>(bench.network.carriers.size());
  require_at_most("", index + 1, playable_sticks, "named complete sticking devices");
  bench.claim_address(name);
  bench.network.carriers.push_back(carriers);
  bench.add_control(dsp::trigger(name + "/join", "Puts the carriers on their points, which joins them."),
                    {Control::Action::join, index});
  bench.add_control(dsp::trigger(name + "/part", "Takes the carriers away in one step, without a sound."),
                    {Control::Action::part, index});
}

/// Section 3.2. Returns the springs that hold the two carriers.
std::array<int, 2> add_complete_device(Workbench& bench, Entry& entry, const Stick& given,
                                       std::array<int, 2> hosts, const Glue& glue, Term m) {
  dsp::mass::Carriers carriers{.hosts = hosts, .s = glue.s.quantity};
  std::array<int, 2> springs{};
  for (const int side : {0, 1}) {
    const bool stuck = given.carrier_x().empty();
    const Term x =
        stuck ? bench.start_of(hosts[side]) : entry.value("carrierX", given.carrier_x(), any_value);
    const Quantity velocity = stuck ? bench.network.points[hosts[side]].velocity : 0;
    carriers.points[side] = bench.add_point({m.quantity, x.quantity, velocity});
    springs[side] = add_simple_device(bench, hosts[side], carriers.points[side], glue);
  }
  const Term k = bench.stiffness(entry.knob("linkK", given.link_k(), not_negative));
  const Term z = bench.friction(entry.knob("linkZ", given.link_z(), not_negative, 0));
  bench.add_spring(carriers.points[0], carriers.points[1], k, z);
  if (!given.name().empty()) {
    entry.name_points({carriers.points[0], 2}, std::nullopt);
    within(entry.field("name"), [&] { make_playable(bench, given.name(), carriers); });
  }
  return springs;
}

void add_stick(Workbench& bench, int index, const Stick& given, int curve) {
  Entry entry(bench, "sticks", index, given.name());
  const auto [from, to] = ends_of(entry, given.from(), given.to());
  const bool complete = given.type() == Stick::TYPE_COMPLETE;
  constexpr std::string_view needs_carriers = "is only for a device of type complete";
  entry.forbid("linkK", !complete && !given.link_k().empty(), needs_carriers);
  entry.forbid("linkZ", !complete && !given.link_z().empty(), needs_carriers);
  entry.forbid("carrierM", !complete && !given.carrier_m().empty(), needs_carriers);
  entry.forbid("carrierX", !complete && !given.carrier_x().empty(), needs_carriers);

  const Term m = given.carrier_m().empty() ? (complete ? 0.1 : 1) * lighter_of(bench, entry, from, to)
                                           : entry.value("carrierM", given.carrier_m(), positive);
  const Term k = bench.stiffness(entry.knob("k", given.k(), not_negative));
  const Term z =
      given.z().empty() ? critical_friction(k, m) : bench.friction(entry.knob("z", given.z(), not_negative));
  const Glue glue{k, z, entry.value("s", given.s(), positive), curve};

  std::array<int, 2> springs{};
  if (complete) {
    springs = add_complete_device(bench, entry, given, {from, to}, glue, m);
  } else {
    springs.fill(add_simple_device(bench, from, to, glue));
  }
  const Subject subject{given.name().empty() ? fmt::format("stick-{}", index + 1) : given.name(), from, to};
  within(entry.field("name"), [&] { bench.watch(subject, springs[0], springs[1]); });
}

}  // namespace

void add_sticks(Workbench& bench, const proto::Mass& description) {
  const auto curve = static_cast<int>(bench.network.curves.size());
  bench.network.curves.push_back({{-1, 0}, {-1, -1}, {1, 1}, {1, 0}});
  for (int i = 0; i < description.sticks_size(); ++i) add_stick(bench, i, description.sticks(i), curve);
}

void add_links(Workbench& bench, const proto::Mass& description) {
  for (int i = 0; i < description.links_size(); ++i) {
    Entry entry(bench, "links", i, description.links(i).name());
    add_given_link(bench, entry, description.links(i));
  }
}

}  // namespace tutti::instruments::mass
