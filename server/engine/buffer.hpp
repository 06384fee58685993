#pragma once

#include <array>
#include <cstdint>

#include "dsp/core/voice.hpp"

namespace tutti::engine {

using dsp::quantum;

/// A time on the sample clock, counted from the engine's start.
using Frame = int64_t;

/// The time of a command that is to take effect as soon as it can.
inline constexpr Frame at_once = -1;

/// One quantum of one signal.
struct alignas(64) Buffer : std::array<float, quantum> {};

}  // namespace tutti::engine
