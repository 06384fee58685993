#include <algorithm>
#include <bit>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/grain/interpolation.hpp"
#include "dsp/grain/kernels.hpp"
#include "dsp/grain/sound.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/grain/kernels_simd.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::grain::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

HWY_INLINE Vector all(float value) { return hn::Set(Floats(), value); }

/// e^-x within 0.1 % for x from 0 to 7, as the 16th power of a short series.
HWY_INLINE Vector decayed(Vector x) {
  auto y = hn::MulAdd(x, all(-0.15F / 4096), all(0.4985F / 256));
  y = hn::MulAdd(hn::MulAdd(y, x, all(-1.F / 16)), x, all(1));
  for (int i = 0; i < 4; ++i) y = hn::Mul(y, y);
  return y;
}

/// `u` goes from -1 to 1 over the grain. Past that the envelope is 0.
HWY_INLINE Vector envelope_at(Envelope envelope, Vector u) {
  if (envelope <= Envelope::hann) {
    const auto arch = hn::ZeroIfNegative(hn::NegMulAdd(u, u, all(1)));
    const auto series =
        hn::MulAdd(hn::MulAdd(arch, all(0.01909477F), all(0.19531094F)), arch, all(0.78558826F));
    const auto sine = hn::Mul(arch, series);
    return envelope == Envelope::hann ? hn::Mul(sine, sine) : sine;
  }
  if (envelope == Envelope::triangle) return hn::ZeroIfNegative(hn::Sub(all(1), hn::Abs(u)));

  // These two never reach 0, so they are lowered by their value at the edge.
  const auto lowered = [](Vector x, float edge) HWY_ATTR {
    const auto floor = decayed(all(edge));
    return hn::Mul(hn::Sub(decayed(hn::Min(x, all(edge))), floor), hn::Div(all(1), hn::Sub(all(1), floor)));
  };
  if (envelope == Envelope::gaussian) return lowered(hn::Mul(hn::Mul(u, u), all(4.5F)), 4.5F);
  constexpr float attack = 0.04F;  // 2 % of the grain.
  constexpr auto fall = static_cast<float>(ln_1000);
  const auto rising = hn::MulAdd(u, all(1 / attack), all(1 / attack));
  return hn::Min(rising, lowered(hn::Mul(hn::Add(u, all(1 - attack)), all(fall / (2 - attack))), fall));
}

HWY_INLINE Vector interpolate(Vector a, Vector b, Vector c, Vector d, Vector z) {
  const Vector inner[] = {hn::Add(c, b), hn::Sub(c, b)};
  const Vector outer[] = {hn::Add(d, a), hn::Sub(d, a)};
  const auto term = [&](int k) HWY_ATTR {
    return hn::MulAdd(inner[k % 2], all(cubic[k].inner), hn::Mul(outer[k % 2], all(cubic[k].outer)));
  };
  return hn::MulAdd(hn::MulAdd(hn::MulAdd(term(3), z, term(2)), z, term(1)), z, term(0));
}

/// Reads samples[offset + j · (step + j · bend)] for each j below `count`, in steps of less than 2.
HWY_INLINE void read_sound(const float* samples, float offset, float step, float bend, int count,
                           float* out) {
  const Floats d;
  const Ints di;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int next_block = static_cast<int>(step * 2 * quantum);
  if (step == 1 && bend == 0) {
    for (int i = 0; i < count; i += lanes) {
      const float* at = samples + i;
      hwy::Prefetch(at + next_block);
      const auto tap = [&](int k) HWY_ATTR { return hn::LoadU(d, at + k); };
      hn::Store(interpolate(tap(-1), tap(0), tap(1), tap(2), all(offset - 0.5F)), d, out + i);
    }
    return;
  }
  // A vector's worth of steps stays within two vectors of samples, so shuffles stand in for slow gathers.
  auto j = hn::Iota(d, 0);
  for (int i = 0; i < count; i += lanes) {
    const auto position = hn::MulAdd(hn::MulAdd(j, all(bend), all(step)), j, all(offset));
    const auto whole = hn::ConvertTo(di, position);
    const int first = hn::GetLane(whole);
    const auto index = hn::Sub(whole, hn::Set(di, first));
    const auto lane = hn::IndicesFromVec(d, hn::And(index, hn::Set(di, lanes - 1)));
    const auto low = hn::RebindMask(d, hn::Lt(index, hn::Set(di, lanes)));
    const float* at = samples + first;
    hwy::Prefetch(at + next_block);
    hwy::Prefetch(at + next_block + lanes);
    const auto tap = [&](int k) HWY_ATTR {
      return hn::IfThenElse(low, hn::TableLookupLanes(hn::LoadU(d, at + k), lane),
                            hn::TableLookupLanes(hn::LoadU(d, at + k + lanes), lane));
    };
    const auto z = hn::Sub(hn::Sub(position, all(0.5F)), hn::ConvertTo(d, whole));
    hn::Store(interpolate(tap(-1), tap(0), tap(1), tap(2), z), d, out + i);
    j = hn::Add(j, all(static_cast<float>(lanes)));
  }
}

/// `count` samples of the grain's sound at twice the rate, from the age `age` on.
HWY_INLINE void read_grain(Grain& grain, double age, int count, float* out) {
  const Sound& sound = *grain.sound;
  double frame = grain.start + age * (grain.speed + grain.bend * age);
  if (frame >= sound.frames) {
    const double wrapped = std::fmod(frame, sound.frames);
    grain.start -= frame - wrapped;
    frame = wrapped;
  }
  const double speed = grain.speed + 2 * grain.bend * age;
  const auto fastest = static_cast<unsigned>(std::max(speed, speed + grain.bend * (count - 1)));
  const int octave = static_cast<int>(std::bit_width(fastest | 1)) - 1;
  const double scale = 1.0 / (1 << octave);
  const double index = (sound.origin + std::max(frame, 0.0)) * 2 * scale + Sound::lead;
  const auto whole = static_cast<int64_t>(index);
  read_sound(&sound.octaves[octave][whole], static_cast<float>(index - static_cast<double>(whole)),
             static_cast<float>(speed * scale), static_cast<float>(grain.bend * scale / 2), count, out);
}

HWY_INLINE void add_grain(Grain& grain, int frames, Bus* buses) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int first = grain.age < 0 ? static_cast<int>(std::ceil(-2 * grain.age)) : 0;
  const double age = grain.age + first / 2.0;
  const int count = std::min(2 * frames - first, static_cast<int>(std::ceil(2 * (grain.length - age))));
  if (count <= 0) return;

  Bus signal;
  float* samples = signal.samples.data();
  read_grain(grain, age, count, samples);

  const auto slope = all(1 / grain.length);
  const auto start = all(static_cast<float>(2 * age / grain.length - 1));
  const Envelope envelope = grain.envelope;
  const float fade = grain.fade;
  const float fade_step = grain.fade_step / 2;
  auto j = hn::Iota(d, 0);
  for (int i = 0; i < count; i += lanes) {
    auto level = envelope_at(envelope, hn::MulAdd(j, slope, start));
    if (fade_step > 0)
      level = hn::Mul(level, hn::ZeroIfNegative(hn::NegMulAdd(j, all(fade_step), all(fade))));
    hn::Store(hn::Mul(level, hn::Load(d, samples + i)), d, samples + i);
    j = hn::Add(j, all(static_cast<float>(lanes)));
  }

  for (int k = 0; k < grain.pan.count; ++k) {
    const auto gain = all(grain.pan.gains[k]);
    float* out = buses[grain.pan.outputs[k]].samples.data() + first;
    for (int i = 0; i < count; i += lanes) {
      hn::StoreU(hn::MulAdd(gain, hn::Load(d, samples + i), hn::LoadU(d, out + i)), d, out + i);
    }
  }
}

void grains_kernel(Grain* grains, size_t count, int frames, Bus* buses) {
  for (Grain* grain = grains; grain != grains + count; ++grain) {
    add_grain(*grain, frames, buses);
    grain->age += frames;
    grain->fade -= grain->fade_step * static_cast<float>(frames);
  }
}

void convolve_kernel(const float* in, const float* taps, int length, int frames, float* out) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  constexpr int together = 4;  // Independent sums hide the latency of each.
  for (int i = 0; i < frames; i += together * lanes) {
    Vector sums[together];
    for (int v = 0; v < together; ++v) sums[v] = hn::LoadU(d, out + i + v * lanes);
    for (int k = 0; k < length; ++k) {
      for (int v = 0; v < together; ++v) {
        sums[v] = hn::MulAdd(all(taps[k]), hn::LoadU(d, in + i + v * lanes - k), sums[v]);
      }
    }
    for (int v = 0; v < together; ++v) hn::StoreU(sums[v], d, out + i + v * lanes);
  }
}

}  // namespace tutti::dsp::grain::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::grain {

HWY_EXPORT(grains_kernel);
HWY_EXPORT(convolve_kernel);

void add_grains(std::span<Grain> grains, int frames, Bus* buses) {
  HWY_DYNAMIC_DISPATCH(grains_kernel)(grains.data(), grains.size(), frames, buses);
}

void add_convolved(const float* in, std::span<const float> taps, int frames, float* out) {
  HWY_DYNAMIC_DISPATCH(convolve_kernel)(in, taps.data(), static_cast<int>(taps.size()), frames, out);
}

}  // namespace tutti::dsp::grain
#endif
