#pragma once

#include "dsp/modal/mallet.hpp"
#include "server/instruments/instrument.hpp"
#include "server/instruments/modal/table.hpp"

namespace tutti::instruments::modal {

class StrikeMeter;

/// A table brought to a playing level. Each source has a level of its own, so that all play alike. The
/// pickups share one, so that they keep their balance.
class Voicing {
 public:
  struct Level {
    double scale = 0;  ///< Of the source's gains. 0 if no pickup hears it.
    dsp::modal::StrikeLevels strike;
    float audio = 0;
  };

  Voicing(Table table, const Context& context);

  /// With its gains scaled.
  const Table& table() const { return table_; }
  const Level& level(size_t source) const { return levels_[source]; }
  /// The corner of the softest mallet, in Hz.
  double softest() const { return softest_; }
  /// The middle of the spectrum, in Hz.
  double centre() const { return centre_; }
  /// The greatest share that each mode has in the energy of any source's sound.
  const std::vector<double>& loudness() const { return loudness_; }

  /// Scales the gains of a new place as those of the old were. It may be any amount quieter there, but only a
  /// little louder.
  Gains moved_source(size_t source, Gains gains) const;
  Gains moved_pickup(size_t pickup, Gains gains) const;

  std::vector<std::string> warnings() const;

 private:
  void scale_gains();
  void weigh_modes();
  void find_level(size_t source, std::span<const Gains> listeners, StrikeMeter& meter);

  Table table_;
  double rate_;
  std::vector<Level> levels_;
  double pickup_scale_ = 0;
  std::vector<double> heard_;   ///< Each mode's power in the pickups.
  std::vector<double> driven_;  ///< Each mode's power in the sources.
  double loudest_pickup_ = 0;   ///< Its power, weighed by `driven_`.
  std::vector<double> loudness_;
  double softest_ = 0;
  double centre_ = 0;
};

}  // namespace tutti::instruments::modal
