#pragma once

#include "dsp/spatial/panner.hpp"

namespace tutti::dsp::spatial {

/// Encodes into AmbiX (ACN order, SN3D weights) as many components as `gains` holds. W is always 1.
class Ambix final : public Panner {
 public:
  static constexpr int highest_order = 3;
  static constexpr int components(int order) { return (order + 1) * (order + 1); }

  void pan(Direction source, double spread, std::span<float> gains) const override;
};

}  // namespace tutti::dsp::spatial
