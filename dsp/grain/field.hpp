#pragma once

#include <memory>
#include <span>
#include <vector>

#include "dsp/grain/grain.hpp"
#include "dsp/spatial/panner.hpp"

namespace tutti::dsp::grain {

/// Where grains can lie: along a row of outputs, or anywhere among the speakers of a layout.
class Field {
 public:
  /// If there are speakers, each has an output and `outputs` is not used.
  Field(int outputs, std::span<const Direction> speakers);

  int outputs() const { return outputs_; }
  bool over_speakers() const { return over_speakers_; }

  /// The squares of the gains add up to that of `level`. `side` runs from -1 to 1, along the row or round the
  /// room. Past that it is mirrored at the row's ends, and goes on round the room.
  Pan place(double side, double elevation, double level);

 private:
  Pan along_row(double side) const;
  Pan among_speakers(Direction direction);

  int outputs_;
  bool over_speakers_;
  std::unique_ptr<const spatial::Panner> panner_;
  std::vector<float> gains_;
};

}  // namespace tutti::dsp::grain
