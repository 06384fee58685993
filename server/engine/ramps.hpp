#pragma once

#include <span>

namespace tutti::engine {

/// A gain into a bus that goes in a line over one quantum.
struct Ramp {
  float* bus;
  float from;
  float to;
};

/// As dsp::add_ramped for each, but the signal stays in registers, which matters on a rig of many speakers.
void add_ramps(const float* signal, std::span<const Ramp> ramps);

}  // namespace tutti::engine
