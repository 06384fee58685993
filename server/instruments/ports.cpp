#include "server/instruments/ports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "server/base/error.hpp"
#include "server/base/limits.hpp"
#include "server/base/message.hpp"
#include "server/base/text.hpp"

namespace tutti::instruments {
namespace {

int port_index(const End& end, const std::vector<std::string>& names, std::string_view kind) {
  if (names.empty()) throw Error("\"{}\" has no {}", end.voice, kind);
  if (end.port.empty()) return 0;
  const auto found = std::ranges::find(names, end.port);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  const std::string hint = did_you_mean(end.port, names);
  throw Error("\"{}\" has no {} \"{}\"{}", end.voice, kind, printable(end.port),
              hint.empty() ? fmt::format("; it has {}", fmt::join(names, ", ")) : hint);
}

}  // namespace

End::End(std::string_view text) : voice(text.substr(0, text.find('/'))) {
  if (voice.size() < text.size()) port = text.substr(voice.size() + 1);
}

int End::output_of(const dsp::Interface& interface) const {
  return port_index(*this, interface.outputs, "output");
}

int End::input_of(const dsp::Interface& interface) const {
  return port_index(*this, interface.inputs, "input");
}

int End::device_input() const {
  return port.empty() ? 0
                      : static_cast<int>(integer_at({port}, 0, "device's input", 1, limits::channels)) - 1;
}

void require_voice_name(std::string_view field, std::string_view name) {
  require_name(field, name);
  if (name == device_inputs) throw FieldError(field, "\"{}\" is the name of the device's inputs", name);
}

}  // namespace tutti::instruments
