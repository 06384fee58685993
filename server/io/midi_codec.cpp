#include "server/io/midi_codec.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "server/base/error.hpp"

namespace tutti::io {
namespace {

enum Status : uint8_t { note_off = 0x80, note_on = 0x90, control_change = 0xB0, pitch_bend = 0xE0 };

constexpr int highest_data = 127;
/// A bend has this many steps below its rest, and one fewer above.
constexpr int bend_rest = 8192;

bool take_text(std::string_view& rest, std::string_view text) {
  if (!rest.starts_with(text)) return false;
  rest.remove_prefix(text.size());
  return true;
}

/// −1 unless `rest` starts with a slash and a number up to `max`.
int take_number(std::string_view& rest, int max) {
  int number = -1;
  if (!take_text(rest, "/")) return -1;
  rest.remove_prefix(std::from_chars(rest.begin(), rest.end(), number).ptr - rest.begin());
  return number <= max ? number : -1;
}

}  // namespace

std::optional<Message> decode_midi(std::span<const uint8_t> bytes) {
  if (bytes.size() != 3 || bytes[1] > highest_data || bytes[2] > highest_data) return std::nullopt;
  const int channel = (bytes[0] & 0x0F) + 1;
  const double value = static_cast<double>(bytes[2]) / highest_data;
  switch (bytes[0] & 0xF0) {
    case note_off:
      return Message{fmt::format("/midi/note/{}/{}", channel, bytes[1]), {0.0}};
    case note_on:
      return Message{fmt::format("/midi/note/{}/{}", channel, bytes[1]), {value}};
    case control_change:
      return Message{fmt::format("/midi/cc/{}/{}", channel, bytes[1]), {value}};
    case pitch_bend: {
      const int bend = (bytes[2] << 7 | bytes[1]) - bend_rest;
      return Message{fmt::format("/midi/bend/{}", channel), {0.5 + 0.5 * bend / (bend_rest - (bend > 0))}};
    }
    default:
      return std::nullopt;
  }
}

std::optional<MidiBytes> encode_midi(const Message& message) {
  std::string_view rest = message.address;
  const int status = take_text(rest, "/midi/cc")     ? control_change
                     : take_text(rest, "/midi/note") ? note_on
                     : take_text(rest, "/midi/bend") ? pitch_bend
                                                     : 0;
  const int channel = take_text(rest, "/*") ? 1 : take_number(rest, 16);
  const int number = status == pitch_bend ? 0 : take_number(rest, highest_data);
  if (status == 0 || channel < 1 || number < 0 || !rest.empty()) return std::nullopt;
  double value = 0;
  try {
    value = std::clamp(number_at(message.arguments, 0, "value"), 0.0, 1.0);
  } catch (const Error&) {
    return std::nullopt;
  }
  const auto bytes = [&](auto first, auto second) {
    return std::array{static_cast<uint8_t>(status | (channel - 1)), static_cast<uint8_t>(first),
                      static_cast<uint8_t>(second)};
  };
  if (status != pitch_bend) return bytes(number, std::lround(value * highest_data));
  const auto bend = bend_rest + std::lround((2 * value - 1) * (bend_rest - (value > 0.5)));
  return bytes(bend & highest_data, bend >> 7);
}

}  // namespace tutti::io
