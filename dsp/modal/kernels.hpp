#pragma once

#include "dsp/core/voice.hpp"
#include "dsp/modal/mode_bank.hpp"

// The kernels keep arrays of vectors, which SVE's have no size for.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)

/// The vectorised parts of ModeBank. Each runs the best instruction set that the processor has.
namespace tutti::dsp::modal::kernels {

inline constexpr int most_lanes = 16;
/// So many vectors of modes run side by side, which hides the latency of each one's recurrence.
inline constexpr int tile_vectors = 6;
static_assert(mode_group == most_lanes * tile_vectors / 2);

inline constexpr int floats_per_gain = 2 * tile_vectors * most_lanes;
/// More than a block, or every tap's sums would fall in the same sets of the cache.
inline constexpr int sums_stride = quantum + 2;
inline constexpr int floats_per_sum = sums_stride * most_lanes;

/// Modes from `kept` on are shed.
void find_poles(const ModeBank::Spectrum& spectrum, const Tuning& tuning, int kept, double rate,
                ModeBank::Poles& poles);

struct Pass {
  const ModeBank::Poles& poles;
  Row& state;
  std::span<const Drive> drives;
  std::span<const Tap> taps;
  int frames;
  float* workspace;
};

/// Returns whether any mode still moves.
bool render(const Pass& pass);

}  // namespace tutti::dsp::modal::kernels
