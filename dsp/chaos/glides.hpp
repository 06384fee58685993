#pragma once

#include <vector>

#include "dsp/core/smoothed.hpp"

namespace tutti::dsp::chaos {

/// A row of gliding values that costs nothing while they all rest.
class Glides {
 public:
  Glides(double rate, size_t count)
      : values_(count, Smoothed(rate)), length_(static_cast<int>(rate * smoothing_seconds) + 1) {}

  void set(int index, float target) {
    values_[index].set(target);
    left_ = length_;
  }

  /// Ends the glides. The next advance() still reports a change.
  void settle() {
    for (Smoothed& value : values_) value.settle();
    left_ = 1;
  }

  /// Moves on, and tells whether any value may have changed.
  bool advance(int frames = 1) {
    if (left_ <= 0) return false;
    left_ -= frames;
    for (Smoothed& value : values_) value.next(frames);
    return true;
  }

  float operator[](int index) const { return values_[index].value(); }

  /// As many values as fill an array.
  template <typename Array>
  Array from(int first) const {
    Array array;
    for (auto& value : array) value = values_[first++].value();
    return array;
  }

 private:
  std::vector<Smoothed> values_;
  int length_;
  int left_ = 0;
};

}  // namespace tutti::dsp::chaos
