#pragma once

#include <algorithm>
#include <complex>
#include <string>
#include <vector>

#include "dsp/core/filters.hpp"
#include "dsp/modal/mode_bank.hpp"

namespace tutti::instruments::modal {

using dsp::modal::Mode;
using dsp::modal::Row;

/// One for each mode.
using Gains = std::vector<std::complex<double>>;

struct Port {
  std::string name;
  Gains gains;
  std::vector<bool> muted;  ///< The modes that other speakers carry in this pickup's place. May be empty.

  /// Silences the muted modes.
  Gains mask(Gains all) const {
    for (size_t m = 0; m < muted.size(); ++m) {
      if (muted[m]) all[m] = 0;
    }
    return all;
  }
};

/// What a `modal` or a `modes` voice plays. An impulse at a source gives at a pickup the sum over the modes
/// of Re(source gain · pickup gain · exp((2πi frequency − decay) t)).
struct Table {
  std::vector<Mode> modes;
  std::vector<Port> sources;  ///< The inputs, then the objects, which can only be struck.
  size_t inputs = 0;
  std::vector<Port> pickups;
};

/// The energy of a mode that starts with amplitude 1. Nobody plays into one for longer than some seconds, so
/// a longer decay counts no more.
inline double ringing_energy(const Mode& mode) { return 0.25 / std::max(mode.decay, dsp::ln_1000 / 20); }

/// Each mode's squared gain, summed over the ports.
inline std::vector<double> powers(std::span<const Port> ports) {
  std::vector<double> sums(ports.front().gains.size());
  for (const Port& port : ports) {
    for (size_t m = 0; m < sums.size(); ++m) sums[m] += std::norm(port.gains[m]);
  }
  return sums;
}

inline std::vector<double> frequencies_of(std::span<const Mode> modes) {
  std::vector<double> frequencies;
  for (const Mode& mode : modes) frequencies.push_back(mode.frequency);
  return frequencies;
}

}  // namespace tutti::instruments::modal
