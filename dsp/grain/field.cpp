#include "dsp/grain/field.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/core/filters.hpp"
#include "dsp/spatial/dbap.hpp"
#include "dsp/spatial/vbap.hpp"

namespace tutti::dsp::grain {
namespace {

/// A speaker 80 dB down is not worth mixing into.
constexpr float faintest_gain = 1e-4F;
/// For DBAP: the inverse distance law, and enough blur that a grain does not snap to a speaker that it
/// passes.
constexpr double rolloff_decibels = 6;
constexpr double blur_metres = 0.2;

/// VBAP cannot tell apart speakers that stand behind one another.
std::unique_ptr<const spatial::Panner> panner_for(std::span<const Direction> speakers) {
  const double same_direction = std::cos(pi / 180);
  for (size_t i = 0; i < speakers.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (dot(unit_vector(speakers[i]), unit_vector(speakers[j])) < same_direction) continue;
      return std::make_unique<spatial::Dbap>(speakers, rolloff_decibels, blur_metres);
    }
  }
  return std::make_unique<spatial::Vbap>(speakers);
}

}  // namespace

Field::Field(int outputs, std::span<const Direction> speakers)
    : outputs_(speakers.empty() ? outputs : static_cast<int>(speakers.size())),
      over_speakers_(!speakers.empty()),
      panner_(speakers.size() > 1 ? panner_for(speakers) : nullptr),
      gains_(speakers.size()) {}

Pan Field::place(double side, double elevation, double level) {
  Pan pan = panner_ ? among_speakers({-180 * side, elevation}) : along_row(side);
  for (float& gain : pan.gains) gain *= static_cast<float>(level);
  return pan;
}

Pan Field::along_row(double side) const {
  if (outputs_ == 1) return {.gains = {1}, .count = 1};
  if (std::abs(side) > 1) side = std::copysign(2.0, side) - side;
  const double at = (side + 1) / 2 * (outputs_ - 1);
  const int left = std::clamp(static_cast<int>(at), 0, outputs_ - 2);
  const auto angle = static_cast<float>((at - left) * pi / 2);
  return {.gains = {std::cos(angle), std::sin(angle)},
          .outputs = {static_cast<uint8_t>(left), static_cast<uint8_t>(left + 1)},
          .count = 2};
}

Pan Field::among_speakers(Direction direction) {
  panner_->pan(direction, 0, gains_);
  Pan pan;
  while (pan.count < Pan::most) {
    const auto loudest = std::max_element(gains_.begin(), gains_.end());
    if (*loudest < faintest_gain) break;
    pan.outputs[pan.count] = static_cast<uint8_t>(loudest - gains_.begin());
    pan.gains[pan.count++] = std::exchange(*loudest, 0);
  }
  spatial::normalise_power(pan.gains);
  return pan;
}

}  // namespace tutti::dsp::grain
