#include "server/instruments/mass/directory.hpp"

#include <cmath>

#include "server/base/lookup.hpp"

namespace tutti::instruments::mass {
namespace {

/// From 0, for a number that counts from 1 or a fraction of the way along.
int index_along(std::string_view text, bool fraction, int count, std::string_view reference) {
  const double number = parse_number(trimmed(text)).value_or(-1);
  if (fraction) {
    if (number >= 0 && number <= 1) return static_cast<int>(std::lround(number * (count - 1)));
    throw Error("in \"{}\", \"{}\" must be a fraction from 0 to 1", printable(reference), printable(text));
  }
  if (number >= 1 && number <= count && number == std::floor(number)) return static_cast<int>(number) - 1;
  throw Error("in \"{}\", \"{}\" must be a whole number from 1 to {}", printable(reference), printable(text),
              count);
}

}  // namespace

void Directory::add(const std::string& name, Group group) {
  require_name("", name);
  if (!groups_.emplace(name, group).second) throw Error("the name \"{}\" is taken", name);
}

int Directory::find(std::string_view reference) const {
  reference = trimmed(reference);
  if (reference.empty()) throw Error("must name a point");
  const size_t mark = reference.find_first_of(".@");
  const std::string_view name = reference.substr(0, mark);
  const auto found = groups_.find(name);
  if (found == groups_.end()) throw no_such("point or body", name, names_of(groups_, key_of));

  const Group& group = found->second;
  if (mark == std::string_view::npos) {
    if (group.size() == 1) return group.first;
    throw Error("\"{0}\" has {1} masses; name one, as in \"{0}{2}\"", name, group.size(),
                group.mesh ? "@0.3,0.4" : "@0.3");
  }
  const bool fraction = reference[mark] == '@';
  const std::string_view place = reference.substr(mark + 1);
  if (!group.mesh) return group.first + index_along(place, fraction, group.columns, reference);

  const size_t cut = place.find(fraction ? ',' : '.');
  if (cut == std::string_view::npos) {
    throw Error("a place on a mesh has two numbers, as in \"{0}.1.2\" or \"{0}@0.3,0.4\"", name);
  }
  return group.at(index_along(place.substr(0, cut), fraction, group.columns, reference),
                  index_along(place.substr(cut + 1), fraction, group.rows, reference));
}

}  // namespace tutti::instruments::mass
