#pragma once

#include <cstdint>
#include <memory>

#include "dsp/core/parameter.hpp"

/// Sources that drive resonators, or sound alone. Each output runs from a seed of its own.
namespace tutti::dsp::exciters {

struct Setup {
  double rate = 48000;
  uint64_t seed = 0;
  int outputs = 2;
};

struct Exciter {
  Interface interface;
  std::unique_ptr<Voice> voice;
};

Exciter noise(const Setup& setup);

}  // namespace tutti::dsp::exciters
