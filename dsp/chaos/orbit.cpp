#include "dsp/chaos/orbit.hpp"

namespace tutti::dsp::chaos {

Orbit::Orbit(Model model, uint64_t seed, const Coefficients& coefficients)
    : system_(system_of(model)), random_(seed), coefficients_(coefficients) {
  restart();
  state_ = home_;
  steps_home_ = 0;
}

void Orbit::set(const Coefficients& coefficients) {
  if (coefficients != coefficients_) stillness_.coefficients_changed();
  coefficients_ = coefficients;
}

void Orbit::restart() {
  State near_start = system_.start;
  near_start[0] *= random_.uniform(0.6F, 1.4F);
  travel_to(near_start);
}

void Orbit::travel_to(const State& state) {
  home_ = state;
  // A flow takes half a turn over it, so that what it modulates does not jump.
  steps_home_ = (system_.cycle + 1) / 2;
}

Point Orbit::next() {
  if (steps_home_ == 0) {
    State next = system_.step(state_, coefficients_);
    next[0] += trace_of_noise * random_.bipolar();
    if (system_.holds(next)) {
      state_ = next;
    } else {
      restart();
    }
  }
  if (steps_home_ > 0) {
    for (size_t i = 0; i < state_.size(); ++i) state_[i] += (home_[i] - state_[i]) / steps_home_;
    --steps_home_;
  }
  const Point point = system_.view(state_, coefficients_);
  if (stillness_.needs_restart(point, system_.patience, system_, coefficients_)) travel_to(system_.start);
  return point;
}

}  // namespace tutti::dsp::chaos
