#include "server/control/subscriptions.hpp"

#include <algorithm>

#include "server/base/error.hpp"
#include "server/base/limits.hpp"
#include "server/control/pattern.hpp"

namespace tutti::control {

void Subscriptions::add(const std::string& prefix) {
  const bool pattern = is_pattern(prefix);
  auto& held = pattern ? patterns_ : prefixes_;
  const size_t limit = pattern ? limits::pattern_subscriptions : limits::subscriptions;
  if (held.size() == limit && !held.contains(prefix)) {
    throw Error("past the limit of {} subscriptions{}", limit, pattern ? " by pattern" : "");
  }
  require_at_most("", prefix.size(), limits::address_length, "characters in an address");
  held.insert(prefix);
}

void Subscriptions::remove(const std::string& prefix) {
  prefixes_.erase(prefix);
  patterns_.erase(prefix);
}

bool Subscriptions::name(std::string_view address) const {
  return prefixes_.contains(address) || std::ranges::any_of(patterns_, [&](const std::string& pattern) {
           return matches(pattern, address);
         });
}

bool Subscriptions::cover(std::string_view address) const {
  return prefixes_.contains("/") || cover_fader(address);
}

bool Subscriptions::cover_fader(std::string_view address) const {
  for (; address.size() > 1 && address.starts_with('/'); address = address.substr(0, address.rfind('/'))) {
    if (name(address)) return true;
  }
  return false;
}

std::vector<std::string> Subscriptions::all() const {
  std::vector<std::string> all(prefixes_.begin(), prefixes_.end());
  all.insert(all.end(), patterns_.begin(), patterns_.end());
  return all;
}

}  // namespace tutti::control
