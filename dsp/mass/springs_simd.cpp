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
  const Springs::Row* const rows = matrix.rows.data();
  for (size_t lane = 0; lane < tile; lane += hn::Lanes(d)) {
    const double* const xs = now.x + lane;
    const double* const vs = now.v + lane;
    double* const next_xs = next.x + lane;
    double* const next_vs = next.v + lane;
    const auto k = [&](int row) HWY_ATTR { return hn::Load(d, &rows[row].k[lane]); };
    const auto z = [&](int row) HWY_ATTR { return hn::Load(d, &rows[row].z[lane]); };

    // A tile's distance and speed to the next one serve that one too.
    auto x = hn::Load(d, xs);
    auto v = hn::Load(d, vs);
    auto distance = hn::Zero(d);
    auto speed = hn::Zero(d);
    const Springs::Term* term = matrix.terms.data();
    size_t slot = 0;
    for (const Springs::Run& run : matrix.runs) {
      const auto [ground_row, before_row, after_row] = run.rows;
      const auto k_ground = k(ground_row), k_before = k(before_row), k_after = k(after_row);
      const auto z_ground = z(ground_row), z_before = z(before_row), z_after = z(after_row);
      const auto move_tile = [&](auto elastic, auto viscous) HWY_ATTR {
        elastic = hn::MulAdd(k_before, distance, elastic);
        viscous = hn::NegMulAdd(z_before, speed, hn::NegMulAdd(z_ground, v, viscous));
        const auto x_after = hn::Load(d, xs + slot + tile);
        const auto v_after = hn::Load(d, vs + slot + tile);
        distance = hn::Sub(x_after, x);
        speed = hn::Sub(v_after, v);
        const auto velocity =
            hn::Sub(hn::MulAdd(z_after, speed, viscous), hn::NegMulAdd(k_after, distance, elastic));
        hn::Store(velocity, d, next_vs + slot);
        hn::Store(hn::Add(x, velocity), d, next_xs + slot);
        x = x_after;
        v = v_after;
        slot += tile;
      };

      auto elastic = hn::Mul(k_ground, x);
      auto viscous = v;
      for (int left = run.terms; left != 0; --left, ++term) {
        elastic = hn::MulAdd(k(term->row), hn::Sub(x, hn::LoadU(d, xs + term->source)), elastic);
        viscous = hn::NegMulAdd(z(term->row), hn::Sub(v, hn::LoadU(d, vs + term->source)), viscous);
      }
      move_tile(elastic, viscous);
      for (int left = run.tiles - 1; left != 0; --left) move_tile(hn::Mul(k_ground, x), v);
    }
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
