#include "server/io/audio_settings.hpp"

#include <algorithm>
#include <array>

#include "server/base/error.hpp"
#include "server/base/text.hpp"

namespace tutti::io {
namespace {

constexpr std::array<std::string_view, 5> backend_names{"auto", "jack", "alsa", "pulse", "none"};

}  // namespace

Backend parse_backend(std::string_view word) {
  const auto* found = std::ranges::find(backend_names, lower_case(word));
  if (found != backend_names.end()) return static_cast<Backend>(found - backend_names.begin());
  throw Error("\"{}\" is no back end; choose auto, jack, alsa, pulse or none", printable(word));
}

std::string_view backend_name(Backend backend) { return backend_names[static_cast<size_t>(backend)]; }

}  // namespace tutti::io
