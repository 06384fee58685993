#include "dsp/chaos/fixed_rate.hpp"
#include "dsp/chaos/gutter_loop.hpp"
#include "dsp/core/filters.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/chaos/gutter_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// After highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::chaos::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// One lane for each oscillator, or for as many as fit.
using Narrow = hn::CappedTag<float, max_oscillators>;
using Lanes = hn::Vec<Narrow>;

// Where vectors hold 16 floats, the filters take two rows at once.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
constexpr int rows_at_once = 2;
using Wide = hn::CappedTag<float, 2 * max_oscillators>;
HWY_INLINE hn::Vec<Wide> spread(Lanes v) { return hn::Combine(Wide(), v, v); }
HWY_INLINE Lanes fold(hn::Vec<Wide> v) { return hn::Add(hn::LowerHalf(v), hn::UpperHalf(Narrow(), v)); }
#else
constexpr int rows_at_once = 1;
using Wide = Narrow;
HWY_INLINE Lanes spread(Lanes v) { return v; }
HWY_INLINE Lanes fold(Lanes v) { return v; }
#endif

void tune_kernel(GutterLoop& loop) {
  const Narrow d;
  const auto one = hn::Set(d, 1);
  for (size_t lane = 0; lane < max_oscillators; lane += hn::Lanes(d)) {
    const auto to_angle = hn::Mul(hn::Load(d, &loop.pitch[lane]), hn::Set(d, pi / tick_rate));
    const auto width = hn::Div(one, hn::Load(d, &loop.q[lane]));
    auto direct = hn::Zero(d);
    for (size_t k = lane; k < loop.filters * max_oscillators; k += max_oscillators) {
      const auto angle = hn::Min(hn::Mul(hn::Load(d, &loop.freq[k]), to_angle), hn::Set(d, 0.45 * pi));
      const auto g = hn::Div(hn::Sin(d, angle), hn::Cos(d, angle));
      const auto keep = hn::Div(one, hn::MulAdd(g, hn::Add(g, width), one));
      const auto pull = hn::Mul(g, keep);
      const auto weight = hn::Mul(hn::Load(d, &loop.gain[k]), width);
      hn::Store(keep, d, &loop.keep[k]);
      hn::Store(pull, d, &loop.pull[k]);
      hn::Store(hn::Add(g, g), d, &loop.turn[k]);
      hn::Store(weight, d, &loop.weight[k]);
      direct = hn::MulAdd(weight, pull, direct);
    }
    hn::Store(direct, d, &loop.direct[lane]);
  }
}

/// Feeds `x` to the banks, and returns what they will put out on the next tick if they are fed nothing.
HWY_INLINE Lanes ring(GutterLoop& loop, size_t lane, size_t end, Lanes x) {
  const Wide w;
  const auto in = spread(x);
  auto sum = hn::Zero(w);
  for (size_t k = lane; k < end; k += rows_at_once * max_oscillators) {
    const auto keep = hn::Load(w, &loop.keep[k]);
    const auto pull = hn::Load(w, &loop.pull[k]);
    auto band = hn::Load(w, &loop.band[k]);
    auto low = hn::Load(w, &loop.low[k]);
    const auto passed = hn::MulAdd(pull, hn::Sub(in, low), hn::Mul(keep, band));
    band = hn::Sub(hn::Add(passed, passed), band);
    low = hn::MulAdd(hn::Load(w, &loop.turn[k]), passed, low);
    hn::Store(band, w, &loop.band[k]);
    hn::Store(low, w, &loop.low[k]);
    sum = hn::MulAdd(hn::Load(w, &loop.weight[k]), hn::NegMulAdd(pull, low, hn::Mul(keep, band)), sum);
  }
  return fold(sum);
}

/// What a run of ticks takes from outside the loop. None of it waits for the loop, so it is made first.
struct Surroundings {
  HWY_ALIGN float retained[control_ticks * max_oscillators];  ///< 1 - damping
  HWY_ALIGN float force[control_ticks * max_oscillators];
};

HWY_INLINE void surround(GutterLoop& loop, size_t lane, const float* input, const float* echo, int ticks,
                         Surroundings& around) {
  const Narrow d;
  const hn::RebindToSigned<Narrow> di;
  const hn::RebindToUnsigned<Narrow> du;
  // A trace of noise starts an unforced oscillator, and frees one that rests on an unstable point.
  const auto trace = hn::Set(d, 1e-6F * 0x1p-31F);
  const auto one = hn::Set(d, 1);
  auto phase = hn::Load(di, &loop.phase[lane]);
  auto noise = hn::Load(du, &loop.noise[lane]);
  for (int t = 0; t < ticks; ++t) {
    auto heard = hn::Zero(d);
    for (int from = 0; from < max_oscillators; ++from) {
      const auto level = hn::Set(d, echo[t * max_oscillators + from]);
      heard = hn::MulAdd(level, hn::Load(d, &loop.coupling[from][lane]), heard);
    }
    auto damping = hn::MulAdd(heard, hn::Load(d, &loop.interaction[lane]), hn::Load(d, &loop.damping[lane]));
    damping = hn::Min(hn::Max(damping, hn::Set(d, least_damping)), one);
    hn::Store(hn::Sub(one, damping), d, &around.retained[t * max_oscillators + lane]);

    // Marsaglia's xorshift.
    noise = hn::Xor(noise, hn::ShiftLeft<13>(noise));
    noise = hn::Xor(noise, hn::ShiftRight<17>(noise));
    noise = hn::Xor(noise, hn::ShiftLeft<5>(noise));
    auto force = hn::Mul(hn::ConvertTo(d, hn::BitCast(di, noise)), trace);
    const auto sine = hn::Sin(d, hn::Mul(hn::ConvertTo(d, phase), hn::Set(d, pi * 0x1p-31)));
    force = hn::MulAdd(sine, hn::Load(d, &loop.sine_level[lane]), force);
    force = hn::MulAdd(hn::Set(d, input[t]), hn::Load(d, &loop.input_level[lane]), force);
    hn::Store(force, d, &around.force[t * max_oscillators + lane]);
    phase = hn::BitCast(
        di, hn::Add(hn::BitCast(du, phase), hn::BitCast(du, hn::Load(di, &loop.phase_step[lane]))));
  }
  hn::Store(phase, di, &loop.phase[lane]);
  hn::Store(noise, du, &loop.noise[lane]);
}

/// soft_limit, at half the scale: the output never passes 1.
HWY_INLINE Lanes limited(Lanes v) {
  const Narrow d;
  const auto knee = hn::Set(d, 0.5F);
  const auto size = hn::Abs(v);
  const auto bent = hn::Sub(hn::Set(d, 1), hn::Div(hn::Set(d, 0.25F), hn::Max(size, knee)));
  return hn::CopySign(hn::Min(size, bent), v);
}

HWY_INLINE void oscillate(GutterLoop& loop, size_t lane, const Surroundings& around, float* out, int ticks) {
  const Narrow d;
  const size_t end = loop.filters * max_oscillators;
  const auto soften = hn::Load(d, &loop.soften[lane]);
  const auto soften_pole = hn::Sub(soften, hn::Set(d, 1));
  const auto direct = hn::Load(d, &loop.direct[lane]);
  const auto dc_pole = hn::Set(d, 1 - two_pi * 10 / tick_rate);
  auto drive = hn::Load(d, &loop.drive[lane]);
  auto ringing = hn::Load(d, &loop.ringing[lane]);
  auto x = hn::Load(d, &loop.x[lane]);
  auto y = hn::Load(d, &loop.y[lane]);
  auto u = hn::Load(d, &loop.u[lane]);
  auto last_level = hn::Load(d, &loop.level[lane]);
  auto roughness = hn::Load(d, &loop.roughness[lane]);
  auto blocked = hn::Load(d, &loop.out[lane]);
  for (size_t at = lane; at < ticks * max_oscillators; at += max_oscillators) {
    drive = hn::Add(drive, hn::Load(d, &loop.drive_step[lane]));
    const auto f = hn::MulAdd(hn::Mul(drive, direct), x, hn::Mul(drive, ringing));
    const auto carried = hn::MulAdd(hn::Load(d, &around.retained[at]), y, hn::Load(d, &around.force[at]));
    y = hn::NegMulAdd(hn::Mul(f, f), f, hn::Add(carried, f));
    u = hn::MulAdd(soften, y, hn::MulAdd(soften, f, hn::Mul(soften_pole, u)));
    const auto fed = x;
    x = hn::Atan(d, u);
    ringing = ring(loop, lane, end, fed);

    const auto level = limited(hn::Mul(f, hn::Set(d, 0.125F)));
    const auto step = hn::Sub(level, last_level);
    roughness = hn::MulAdd(step, step, roughness);
    blocked = hn::MulAdd(dc_pole, blocked, step);
    last_level = level;
    hn::StoreU(blocked, d, out + at);
  }
  hn::Store(drive, d, &loop.drive[lane]);
  hn::Store(ringing, d, &loop.ringing[lane]);
  hn::Store(x, d, &loop.x[lane]);
  hn::Store(y, d, &loop.y[lane]);
  hn::Store(u, d, &loop.u[lane]);
  hn::Store(last_level, d, &loop.level[lane]);
  hn::Store(roughness, d, &loop.roughness[lane]);
  hn::Store(blocked, d, &loop.out[lane]);
}

void loop_kernel(GutterLoop& loop, const float* input, const float* echo, float* out, int ticks) {
  Surroundings around;
  for (size_t lane = 0; lane < max_oscillators; lane += hn::Lanes(Narrow())) {
    surround(loop, lane, input, echo, ticks, around);
    oscillate(loop, lane, around, out, ticks);
  }
}

}  // namespace tutti::dsp::chaos::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::chaos {

HWY_EXPORT(tune_kernel);
HWY_EXPORT(loop_kernel);

void tune_filters(GutterLoop& loop) { HWY_DYNAMIC_DISPATCH(tune_kernel)(loop); }

void run_loop(GutterLoop& loop, const float* input, float* echo, float* out, int ticks) {
  HWY_DYNAMIC_DISPATCH(loop_kernel)(loop, input, echo, out, ticks);
  std::copy_n(out, ticks * max_oscillators, echo);
}

}  // namespace tutti::dsp::chaos
#endif
