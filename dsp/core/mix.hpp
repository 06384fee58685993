#pragma once

/// Mixing kernels. Each works on exactly one quantum of samples.
namespace tutti::dsp {

/// The largest magnitude, or infinity if a sample is not finite.
float peak_of(const float* in);

/// out += gain · in, with the gain going in a line from `from` and arriving at `to` on the last sample.
void add_ramped(const float* in, float from, float to, float* out);

/// out += gains · in, sample by sample.
void add_shaped(const float* in, const float* gains, float* out);

}  // namespace tutti::dsp
