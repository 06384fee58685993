#pragma once

#include <algorithm>

namespace tutti::dsp {

/// Long enough that a jump of level does not click, short enough to feel immediate.
inline constexpr double smoothing_seconds = 0.02;

/// A value that moves to its target in a straight line and arrives exactly.
class Smoothed {
 public:
  explicit Smoothed(double rate, float value = 0, double seconds = smoothing_seconds)
      : length_(std::max(1, static_cast<int>(rate * seconds))), target_(value) {}

  void set(float target) {
    if (target == target_) return;
    step_ = (target - value()) / static_cast<float>(length_);
    target_ = target;
    left_ = length_;
  }
  void settle() { left_ = 0; }

  /// Moves on by `frames` and returns the value there.
  float next(int frames = 1) {
    left_ = std::max(0, left_ - frames);
    return value();
  }

  float value() const { return target_ - step_ * static_cast<float>(left_); }
  float target() const { return target_; }
  bool moving() const { return left_ > 0; }

 private:
  int length_;
  int left_ = 0;
  float target_;
  float step_ = 0;
};

}  // namespace tutti::dsp
