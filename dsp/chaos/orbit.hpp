#pragma once

#include "dsp/chaos/shaping.hpp"
#include "dsp/chaos/stillness.hpp"
#include "dsp/core/random.hpp"

namespace tutti::dsp::chaos {

/// Far below hearing, but enough to leave an unstable point, and to give each seed its own orbit.
inline constexpr double trace_of_noise = 1e-7;

/// A system that cannot break. If it blows up or dies, it travels back to its start and goes on from there.
class Orbit {
 public:
  Orbit(Model model, uint64_t seed, const Coefficients& coefficients);

  void set(const Coefficients& coefficients);
  void restart();
  Point next();

 private:
  void travel_to(const State& state);

  System system_;
  Random random_;
  Coefficients coefficients_;
  Stillness stillness_;
  State home_{};
  State state_{};
  int steps_home_ = 0;
};

/// Plays an orbit's steps at any speed, along a smooth curve through them.
class Playhead {
 public:
  explicit Playhead(const Orbit& orbit) : orbit_(orbit) {
    for (Point& point : points_) point = orbit_.next();
  }

  Orbit& orbit() { return orbit_; }

  void advance(double steps) {
    fraction_ += steps;
    while (fraction_ >= 1) {
      fraction_ -= 1;
      points_ = {points_[1], points_[2], points_[3], orbit_.next()};
    }
  }

  float at(int axis) const {
    return curve_through(points_[0][axis], points_[1][axis], points_[2][axis], points_[3][axis],
                         static_cast<float>(fraction_));
  }

 private:
  Orbit orbit_;
  std::array<Point, 4> points_{};
  double fraction_ = 0;
};

}  // namespace tutti::dsp::chaos
