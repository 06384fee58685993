#pragma once

#include <vector>

#include "dsp/spatial/panner.hpp"

namespace tutti::dsp::spatial {

/// Distance-based amplitude panning (Lossius, Baltazar and de la Hogue 2009) at constant power. It assumes
/// nothing about where speakers or listeners are. A source's distance 1 is that of the farthest speaker.
class Dbap final : public Panner {
 public:
  /// `rolloff` is in decibels for a doubled distance, and `blur` in the unit of the speakers' distances.
  Dbap(std::span<const Direction> speakers, double rolloff, double blur);

  void pan(Direction source, double spread, std::span<float> gains) const override;

 private:
  std::vector<Cartesian> speakers_;
  float exponent_;  ///< Of the squared distance.
  double blur_;
};

}  // namespace tutti::dsp::spatial
