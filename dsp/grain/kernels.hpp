#pragma once

#include <span>

#include "dsp/grain/grain.hpp"

namespace tutti::dsp::grain {

/// Adds the next `frames` of each grain to its buses, and ages it.
void add_grains(std::span<Grain> grains, int frames, Bus* buses);

/// out[i] += the sum of taps[k] · in[i - k]. Both arrays must have room for a whole quantum.
void add_convolved(const float* in, std::span<const float> taps, int frames, float* out);

}  // namespace tutti::dsp::grain
