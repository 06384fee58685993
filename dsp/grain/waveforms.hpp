#pragma once

#include <array>

#include "dsp/grain/sound.hpp"

namespace tutti::dsp::grain {

/// One band-limited cycle each of sine, triangle, square and saw, rising from 0, and then a loop of white
/// noise.
using Waveforms = std::array<Sound, 5>;

/// Built by the first call, which must be off the audio thread, and shared by all voices.
const Waveforms& waveforms();

}  // namespace tutti::dsp::grain
