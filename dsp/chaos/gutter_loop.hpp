#pragma once

#include <array>
#include <cstdint>

#include "dsp/chaos/gutter.hpp"

namespace tutti::dsp::chaos {

inline constexpr float least_damping = 1e-4F;

/// All that the gutter's kernels work on, with the oscillators side by side.
struct alignas(64) GutterLoop {
  template <typename T>
  using Each = std::array<T, max_oscillators>;
  /// Filter k of oscillator i is at k * max_oscillators + i, so two filters of each fill 512 bits.
  using Filters = std::array<float, max_filters * max_oscillators>;

  // The banks, and the state-variable filters that tune_filters makes of them.
  Filters freq, gain;
  Filters keep, pull, turn, weight;
  Filters band, low;

  // Controls.
  Each<float> pitch, q, drive, drive_step, damping, sine_level, input_level, soften, interaction;
  Each<int32_t> phase_step;
  std::array<Each<float>, max_oscillators> coupling;  ///< [from][to]

  /// A bank's output is `ringing + direct * x`. The first part is ready a tick early, which lets the
  /// filters and the oscillator's long chain of operations run side by side in the processor.
  Each<float> ringing, direct;

  Each<float> x, y, u;     ///< As in the equations of docs/chaos.md.
  Each<float> level, out;  ///< The last output, before and after the DC blocker.
  Each<float> roughness;   ///< Gathers the squares of the output's steps.
  Each<int32_t> phase;     ///< A whole turn wraps round.
  Each<uint32_t> noise;

  int filters;  ///< How many rows are in use. Even.
};

/// Follows a change of freq, gain, pitch or q.
void tune_filters(GutterLoop& loop);

/// Runs some ticks. `echo` holds the outputs from the coupling's delay ago, and is overwritten with the new
/// ones. It and `out` have a frame of max_oscillators values for each tick.
void run_loop(GutterLoop& loop, const float* input, float* echo, float* out, int ticks);

}  // namespace tutti::dsp::chaos
