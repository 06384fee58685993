#pragma once

#include "dsp/core/direction.hpp"
#include "server/instruments/modal/table.hpp"
#include "server/solver/network.hpp"

namespace tutti::instruments::modal {

/// Gives each speaker a spectrum of its own (Dzjaparidze 2015, section 4.6).
struct Decorrelation {
  std::vector<dsp::Direction> speakers;
  /// Whether each mode goes to one speaker alone, among those that carry its band.
  bool deals = false;
  /// Whether each ring of speakers carries one band.
  bool heights = false;
  std::vector<double> crossovers;  ///< In Hz. If empty, the bands are about equally loud.

  /// A place for each speaker's pickup. The object is laid over the room, with y = 0 in front.
  std::vector<solver::Place> places(const solver::Network& network, int object) const;

  /// Mutes in each pickup the modes that are not its speaker's. The table has a pickup for each speaker.
  void share_out(Table& table) const;
};

}  // namespace tutti::instruments::modal
