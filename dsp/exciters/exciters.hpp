#pragma once

#include <cstdint>
#include <memory>
#include <vector>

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
Exciter drops(const Setup& setup);
Exciter drone(const Setup& setup);
Exciter bands(const Setup& setup);
Exciter impulses(const Setup& setup);
Exciter fof_bow(const Setup& setup);
Exciter bounce(const Setup& setup);
Exciter scrape(const Setup& setup);
Exciter waves(const Setup& setup);

/// The frequencies of a resonator's modes, rising.
struct Tuning : Parcel {
  std::vector<double> modes;
};

/// Lets an exciter whose first parameter is its frequency take that from a Tuning. It adds `mode` and, last,
/// the slow `resonator`.
Exciter tuned(Exciter exciter);

}  // namespace tutti::dsp::exciters
