// Between blocks a mode is a phasor z. Within one it runs as a real position x and velocity v, in the
// difference form that Reinsch gave Goertzel's recurrence:
//
//     v ← |p|² v − |1 − p|² x + u        x ← x + v
//
// That takes two multiplications where turning a phasor takes four, and unlike the direct form it stays in
// tune in floats at low frequencies. It is the motion of w = z / b, with b the first drive's gain, so that
// this drive needs no multiplication at all:
//
//     Re w = (Re p − |p|²) x + |p|² v        Im w = Im p · x

#include <algorithm>

#include "dsp/modal/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/modal/render_simd.cpp"
#include <hwy/foreach_target.h>
// The rest must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::modal::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, most_lanes>;
using Vector = hn::Vec<Tag>;
constexpr Tag d;
constexpr int lanes = hn::MaxLanes(d);

/// With 32 registers, two frames share each load of a tap's gains.
constexpr int frames_per_step = lanes == 16 ? 2 : 1;
/// A mode below this (-140 dBFS) is at rest.
constexpr float rest = 1e-7F;
/// Stands in for a gain of 0, which cannot be divided by.
constexpr float least_gain = 1e-12F;
constexpr float no_force[quantum] = {};

struct Phasors {
  Vector re;
  Vector im;
};

HWY_INLINE Phasors load(const Row& row, int mode) {
  return {hn::LoadU(d, &row.re[mode]), hn::LoadU(d, &row.im[mode])};
}
HWY_INLINE Phasors scaled(Phasors a, Vector factor) { return {a.re * factor, a.im * factor}; }
HWY_INLINE Phasors times(Phasors a, Phasors b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
HWY_INLINE Vector power(Phasors a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

/// A position and a velocity, or the gains that go with them.
struct Motion {
  Vector x;
  Vector v;
};
static_assert(sizeof(Motion) * tile_vectors <= floats_per_gain * sizeof(float));

/// The workspace, laid out.
struct Bench {
  explicit Bench(const Pass& pass)
      : sums(reinterpret_cast<Vector*>(pass.workspace)),
        taps(reinterpret_cast<Motion*>(sums + pass.taps.size() * sums_stride)),
        drives(taps + pass.taps.size() * tile_vectors) {}

  Vector* sums;    ///< [tap][frame], with the lanes not yet added up.
  Motion* taps;    ///< [tap][vector]
  Motion* drives;  ///< [drive][vector]
};

/// Takes `Width` vectors of modes through a block.
template <int Width>
class Tile {
 public:
  HWY_INLINE Tile(const Pass& pass, const Bench& bench, int first)
      : pass_(pass), bench_(bench), first_(first) {}

  /// Returns whether any of its modes moves.
  HWY_INLINE bool render() {
    if (at_rest()) {
      std::fill_n(&pass_.state.re[first_], Width * lanes, 0.F);
      std::fill_n(&pass_.state.im[first_], Width * lanes, 0.F);
      return false;
    }
    const bool phased = enter();
    if (pass_.drives.size() > 1) {
      run<true, true>();
    } else if (phased) {
      run<true, false>();
    } else {
      run<false, false>();
    }
    leave();
    return true;
  }

 private:
  HWY_INLINE Vector at(const std::vector<float>& array, int j) const {
    return hn::LoadU(d, &array[first_ + j * lanes]);
  }
  HWY_INLINE Phasors at(const Row& row, int j) const { return load(row, first_ + j * lanes); }
  HWY_INLINE Phasors force(size_t drive, int j) const {
    return scaled(at(*pass_.drives[drive].gains, j), at(pass_.poles.intake, j));
  }
  /// Re p − |p|²
  HWY_INLINE Vector lean(int j) const { return hn::Set(d, 0.5F) * (at(pass_.poles.loss, j) - spring_[j]); }

  HWY_INLINE bool at_rest() const {
    for (int j = 0; j < Width; ++j) {
      if (!hn::AllTrue(d, power(at(pass_.state, j)) < hn::Set(d, rest * rest))) return false;
      for (size_t i = 0; i < pass_.drives.size(); ++i) {
        if (!hn::AllTrue(d, power(force(i, j)) == hn::Zero(d))) return false;
      }
    }
    return true;
  }

  /// Turns the states and gains into the recurrence's terms. Returns whether any tap needs the velocity.
  HWY_INLINE bool enter() {
    const Vector one = hn::Set(d, 1);
    Vector phased = hn::Zero(d);
    for (int j = 0; j < Width; ++j) {
      spring_[j] = at(pass_.poles.spring, j);
      hold_[j] = one - at(pass_.poles.loss, j);
      const Vector sine = at(pass_.poles.sine, j);
      const Vector leaning = lean(j);

      Phasors unit = pass_.drives.empty() ? Phasors{one, hn::Zero(d)} : force(0, j);
      const auto tiny = power(unit) < hn::Set(d, least_gain * least_gain);
      unit = {hn::IfThenElse(tiny, hn::Set(d, least_gain), unit.re), hn::IfThenZeroElse(tiny, unit.im)};
      unit_[j] = unit;

      const Phasors inverse = scaled({unit.re, hn::Neg(unit.im)}, one / power(unit));
      const auto to_motion = [&](Phasors z) HWY_ATTR {
        const Phasors w = times(z, inverse);
        const Vector x = w.im / sine;
        return Motion{x, hn::NegMulAdd(leaning, x, w.re) / hold_[j]};
      };
      motion_[j] = to_motion(at(pass_.state, j));
      for (size_t i = 1; i < pass_.drives.size(); ++i) bench_.drives[i * Width + j] = to_motion(force(i, j));

      for (size_t k = 0; k < pass_.taps.size(); ++k) {
        const Phasors gain = times(at(*pass_.taps[k].gains, j), unit);
        bench_.taps[k * Width + j] = {hn::NegMulAdd(gain.im, sine, gain.re * leaning), gain.re * hold_[j]};
        phased = hn::Max(phased, hn::Abs(gain.re));
      }
    }
    return !hn::AllTrue(d, phased == hn::Zero(d));
  }

  template <bool Phased, bool ManyDrives>
  HWY_NOINLINE void run() {
    // Copies that the compiler can keep in registers.
    Motion motion[Width];
    for (int j = 0; j < Width; ++j) motion[j] = motion_[j];
    const float* signal = pass_.drives.empty() ? no_force : pass_.drives[0].signal;
    const Bench bench = bench_;
    const size_t taps = pass_.taps.size();
    const int frames = pass_.frames;

    int frame = 0;
    for (; frame + frames_per_step <= frames; frame += frames_per_step) {
      step<Phased, ManyDrives, frames_per_step>(motion, signal, bench, taps, frame);
    }
    if (frame < frames) step<Phased, ManyDrives, 1>(motion, signal, bench, taps, frame);
    for (int j = 0; j < Width; ++j) motion_[j] = motion[j];
  }

  template <bool Phased, bool ManyDrives, int Frames>
  HWY_INLINE void step(Motion (&motion)[Width], const float* signal, const Bench& bench, size_t taps,
                       int frame) const {
    Motion seen[Frames][Width];
    for (int t = 0; t < Frames; ++t) {
      if constexpr (ManyDrives) push(motion, frame + t);
      const Vector u = hn::Set(d, signal[frame + t]);
      for (int j = 0; j < Width; ++j) {
        motion[j].v = hn::NegMulAdd(spring_[j], motion[j].x, hn::MulAdd(hold_[j], motion[j].v, u));
        motion[j].x = motion[j].x + motion[j].v;
        seen[t][j] = motion[j];
      }
    }
    for (size_t k = 0; k < taps; ++k) {
      const Motion* gains = bench.taps + k * Width;
      Vector* sums = bench.sums + k * sums_stride + frame;
      Vector sum[Frames];
      for (int t = 0; t < Frames; ++t) sum[t] = sums[t];
      for (int j = 0; j < Width; ++j) {
        for (int t = 0; t < Frames; ++t) {
          sum[t] = hn::MulAdd(gains[j].x, seen[t][j].x, sum[t]);
          if constexpr (Phased) sum[t] = hn::MulAdd(gains[j].v, seen[t][j].v, sum[t]);
        }
      }
      for (int t = 0; t < Frames; ++t) sums[t] = sum[t];
    }
  }

  /// The drives after the first.
  HWY_INLINE void push(Motion (&motion)[Width], int frame) const {
    for (size_t i = 1; i < pass_.drives.size(); ++i) {
      const Vector u = hn::Set(d, pass_.drives[i].signal[frame]);
      const Motion* gains = bench_.drives + i * Width;
      for (int j = 0; j < Width; ++j) {
        motion[j] = {hn::MulAdd(gains[j].x, u, motion[j].x), hn::MulAdd(gains[j].v, u, motion[j].v)};
      }
    }
  }

  HWY_INLINE void leave() {
    const Vector one = hn::Set(d, 1);
    const Vector half_frames = hn::Set(d, 0.5F * pass_.frames);
    for (int j = 0; j < Width; ++j) {
      const Motion motion = motion_[j];
      const Phasors w{hn::MulAdd(lean(j), motion.x, hold_[j] * motion.v), at(pass_.poles.sine, j) * motion.x};
      // A float near 1 holds a long decay coarsely. This makes up for the rounding of |p|².
      const Vector trim = hn::MulAdd((one - hold_[j]) - at(pass_.poles.loss, j), half_frames, one);
      const Phasors z = scaled(times(w, unit_[j]), trim);
      hn::StoreU(z.re, d, &pass_.state.re[first_ + j * lanes]);
      hn::StoreU(z.im, d, &pass_.state.im[first_ + j * lanes]);
    }
  }

  Vector spring_[Width];
  Vector hold_[Width];  ///< |p|²
  Phasors unit_[Width];
  Motion motion_[Width];
  const Pass& pass_;
  const Bench& bench_;
  int first_;
};

/// Adds up the lanes of `Count` vectors. The totals come side by side, `lanes / Count` partial sums each.
template <int Count>
HWY_INLINE Vector add_across(const Vector* sums) {
  if constexpr (Count == 1) {
    return sums[0];
  } else {
    const auto low = add_across<Count / 2>(sums);
    const auto high = add_across<Count / 2>(sums + Count / 2);
    return ConcatEven(d, high, low) + ConcatOdd(d, high, low);
  }
}

HWY_INLINE void mix(const Vector* sums, const Tap& tap, int frames) {
  const Vector slope = hn::Set(d, (tap.to - tap.from) / frames);
  for (int frame = 0; frame < frames; frame += lanes) {
    const Vector level = hn::MulAdd(hn::Iota(d, frame + 1.F), slope, hn::Set(d, tap.from));
    const Vector total = level * add_across<lanes>(sums + frame);
    float* out = tap.out + frame;
    if (frame + lanes <= frames) {
      hn::StoreU(hn::LoadU(d, out) + total, d, out);
    } else {
      float last[lanes];
      hn::StoreU(total, d, last);
      for (int t = 0; t < frames - frame; ++t) out[t] += last[t];
    }
  }
}

bool render(const Pass& pass) {
  const Bench bench(pass);
  for (size_t i = 0; i < pass.taps.size() * sums_stride; ++i) bench.sums[i] = hn::Zero(d);

  const int modes = static_cast<int>(pass.state.re.size());
  bool moving = false;
  int first = 0;
  for (; first + tile_vectors * lanes <= modes; first += tile_vectors * lanes) {
    moving |= Tile<tile_vectors>(pass, bench, first).render();
  }
  if constexpr (mode_group % (tile_vectors * lanes) != 0) {
    if (first < modes) moving |= Tile<tile_vectors / 2>(pass, bench, first).render();
  }

  for (size_t k = 0; k < pass.taps.size(); ++k) mix(bench.sums + k * sums_stride, pass.taps[k], pass.frames);
  return moving;
}

}  // namespace tutti::dsp::modal::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::modal::kernels {

HWY_EXPORT(render);

bool render(const Pass& pass) { return HWY_DYNAMIC_DISPATCH(render)(pass); }

}  // namespace tutti::dsp::modal::kernels
#endif
