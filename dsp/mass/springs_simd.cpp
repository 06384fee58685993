#include "dsp/mass/springs.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mass/springs_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::mass::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Works on differences of position, so that a body at rest far from 0 feels no force from rounding.
void step_springs(const Springs::Matrix& matrix, const Frame& now, const Frame& next) {
  const hn::CappedTag<double, tile> d;
  const double* const xs = now.x;
  const double* const vs = now.v;
  double* const next_xs = next.x;
  double* const next_vs = next.v;
  const Springs::Row* const rows = matrix.rows.data();
  const Springs::Term* first = matrix.terms.data();
  size_t slot = 0;
  for (const Springs::Tile part : matrix.tiles) {
    const Springs::Term* const last = first + part.terms;
    for (size_t lane = 0; lane < tile; lane += hn::Lanes(d)) {
      const auto x = hn::Load(d, xs + slot + lane);
      const auto v = hn::Load(d, vs + slot + lane);
      const Springs::Row& own = rows[part.ground_row];
      auto elastic = hn::NegMulAdd(hn::Load(d, &own.k[lane]), x, hn::Zero(d));
      auto viscous = hn::NegMulAdd(hn::Load(d, &own.z[lane]), v, v);
      for (const Springs::Term* term = first; term != last; ++term) {
        const Springs::Row& row = rows[term->row];
        const auto distance = hn::Sub(hn::LoadU(d, xs + term->source + lane), x);
        const auto speed = hn::Sub(hn::LoadU(d, vs + term->source + lane), v);
        elastic = hn::MulAdd(hn::Load(d, &row.k[lane]), distance, elastic);
        viscous = hn::MulAdd(hn::Load(d, &row.z[lane]), speed, viscous);
      }
      const auto velocity = hn::Add(elastic, viscous);
      hn::Store(velocity, d, next_vs + slot + lane);
      hn::Store(hn::Add(x, velocity), d, next_xs + slot + lane);
    }
    first = last;
    slot += tile;
  }
}

Springs::Kernel springs_kernel() { return step_springs; }

}  // namespace tutti::dsp::mass::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::mass {

HWY_EXPORT(springs_kernel);

// The kernel runs once a sample, so it is chosen once, off the audio thread.
Springs::Kernel Springs::best_kernel() { return HWY_DYNAMIC_DISPATCH(springs_kernel)(); }

}  // namespace tutti::dsp::mass
#endif
