#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "server/base/message.hpp"

namespace tutti::io {

/// Each message that Tutti understands has three bytes.
using MidiBytes = std::array<uint8_t, 3>;

/// `/midi/cc/CHANNEL/NUMBER`, `/midi/note/CHANNEL/NUMBER` or `/midi/bend/CHANNEL`, with a value from 0 to 1.
/// Channels count from 1, a note's end is 0, and a bend at rest is exactly 0.5. Other MIDI gives nothing.
std::optional<Message> decode_midi(std::span<const uint8_t> bytes);

/// The way back. A channel of `*` is the first. Any other message gives nothing.
std::optional<MidiBytes> encode_midi(const Message& message);

}  // namespace tutti::io
