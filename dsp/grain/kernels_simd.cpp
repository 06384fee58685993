#include <hwy/cache_control.h>

#include "dsp/core/filters.hpp"
#include "dsp/grain/interpolation.hpp"
#include "dsp/grain/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/grain/kernels_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::grain::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

HWY_INLINE Vector all(float value) { return hn::Set(Floats(), value); }
HWY_INLINE Vector positive(Vector x) { return hn::Max(x, all(0)); }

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
    const auto arch = positive(hn::NegMulAdd(u, u, all(1)));
    const auto series =
        hn::MulAdd(hn::MulAdd(arch, all(0.01909477F), all(0.19531094F)), arch, all(0.78558826F));
    const auto sine = hn::Mul(arch, series);
    return envelope == Envelope::hann ? hn::Mul(sine, sine) : sine;
  }
  if (envelope == Envelope::triangle) return positive(hn::Sub(all(1), hn::Abs(u)));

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
  const auto zz = hn::Mul(z, z);
  const auto terms = [&](int k, Vector inner, Vector outer) HWY_ATTR {
    return hn::MulAdd(hn::MulAdd(zz, all(cubic[k + 2].inner), all(cubic[k].inner)), inner,
                      hn::Mul(hn::MulAdd(zz, all(cubic[k + 2].outer), all(cubic[k].outer)), outer));
  };
  return hn::MulAdd(terms(1, hn::Sub(c, b), hn::Sub(d, a)), z, terms(0, hn::Add(c, b), hn::Add(d, a)));
}

/// Each lane lies at z from the middle of the sample at its index and the next.
struct Position {
  hn::Vec<Ints> index;
  Vector z;
};

/// A slice's positions, a vector at a time. They are in fixed point and move on by additions alone, so that
/// the loads can start long before the arithmetic needs them.
class Positions {
 public:
  HWY_INLINE explicit Positions(const Slice& slice) {
    const auto lanes = static_cast<float>(hn::Lanes(Floats()));
    const auto fixed = [](Vector x) HWY_ATTR { return hn::NearestInt(hn::Mul(x, all(one))); };
    const auto j = hn::Iota(Floats(), 0);
    position_ = fixed(hn::MulAdd(hn::MulAdd(j, all(slice.bend), all(slice.step)), j, all(slice.offset)));
    stride_ =
        fixed(hn::MulAdd(j, all(2 * lanes * slice.bend), all(lanes * (slice.step + lanes * slice.bend))));
    bend_ = fixed(all(2 * lanes * lanes * slice.bend));
  }

  HWY_INLINE Position next() {
    const auto index = hn::ShiftRight<fraction_bits>(position_);
    const auto fraction = hn::ConvertTo(Floats(), hn::And(position_, hn::Set(Ints(), one - 1)));
    position_ = hn::Add(position_, stride_);
    stride_ = hn::Add(stride_, bend_);
    return {index, hn::MulSub(fraction, all(1.F / one), all(0.5F))};
  }

 private:
  static constexpr int fraction_bits = 22;
  static constexpr int one = 1 << fraction_bits;

  hn::Vec<Ints> position_, stride_, bend_;
};

#if HWY_TARGET == HWY_AVX2
/// Reads a whole slice ahead, in two short loops, which overlap better than one long one. AVX2 is slow to
/// shuffle between a vector's halves, so each lane's four samples are loaded as a row, and the rows turned
/// into columns.
class Reader {
 public:
  HWY_INLINE explicit Reader(const Slice& slice) {
    constexpr int lanes = hn::MaxLanes(Floats());
    const int count = slice.count;
    const float* samples = slice.samples;
    alignas(Bus) int32_t indices[2 * quantum];
    Positions positions(slice);
    for (int i = 0; i < count; i += lanes) {
      hwy::Prefetch(samples + 2 * i);
      const Position position = positions.next();
      // Lanes past the end of a steep glide may point anywhere.
      hn::Store(hn::Clamp(position.index, hn::Zero(Ints()), hn::Set(Ints(), 4 * quantum)), Ints(),
                indices + i);
      hn::Store(position.z, Floats(), &read_.samples[i]);
    }
    for (int i = 0; i < count; i += lanes) {
      hn::Store(read(samples, indices + i, (*this)(i)), Floats(), &read_.samples[i]);
    }
  }

  HWY_INLINE Vector operator()(int i) const { return hn::Load(Floats(), &read_.samples[i]); }

 private:
  HWY_INLINE static Vector read(const float* samples, const int32_t* indices, Vector z) {
    const Floats d;
    const auto rows = [&](int lane) HWY_ATTR {
      const hn::Half<Floats> row;
      return hn::Combine(d, hn::LoadU(row, samples + indices[lane + 4] - 1),
                         hn::LoadU(row, samples + indices[lane] - 1));
    };
    const Vector r[] = {rows(0), rows(1), rows(2), rows(3)};
    const Vector ab[] = {hn::InterleaveLower(d, r[0], r[2]), hn::InterleaveLower(d, r[1], r[3])};
    const Vector cd[] = {hn::InterleaveUpper(d, r[0], r[2]), hn::InterleaveUpper(d, r[1], r[3])};
    return interpolate(hn::InterleaveLower(d, ab[0], ab[1]), hn::InterleaveUpper(d, ab[0], ab[1]),
                       hn::InterleaveLower(d, cd[0], cd[1]), hn::InterleaveUpper(d, cd[0], cd[1]), z);
  }

  Bus read_;
};
#else
/// samples[index] for indices that stay within two vectors.
HWY_INLINE Vector look_up(const float* samples, hn::Vec<Ints> index) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const auto low = hn::LoadU(d, samples);
  const auto high = hn::LoadU(d, samples + lanes);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return {_mm512_permutex2var_ps(low.raw, index.raw, high.raw)};  // Highway 1.0.3 has no name for it.
#else
  const auto lane = hn::IndicesFromVec(d, hn::And(index, hn::Set(Ints(), lanes - 1)));
  return hn::IfThenElse(hn::RebindMask(d, hn::Lt(index, hn::Set(Ints(), lanes))),
                        hn::TableLookupLanes(low, lane), hn::TableLookupLanes(high, lane));
#endif
}

/// Reads a slice a vector at a time, in order. In steps of less than 2, a vector's samples lie within two
/// vectors: shuffles stand in for slow gathers.
class Reader {
 public:
  HWY_INLINE explicit Reader(const Slice& slice) : samples_(slice.samples), positions_(slice) {}

  HWY_INLINE Vector operator()(int /*i*/) {
    const Ints di;
    const Position position = positions_.next();
    const int first = hn::GetLane(position.index);
    const auto index = hn::Sub(position.index, hn::Set(di, first));
    const auto after = hn::Add(index, hn::Set(di, 1));
    const float* at = samples_ + first;
    return interpolate(look_up(at - 1, index), look_up(at - 1, after), look_up(at + 1, index),
                       look_up(at + 1, after), position.z);
  }

 private:
  const float* samples_;
  Positions positions_;
};
#endif

/// Shapes and pans what `read(i)` gives: the vector that starts at the slice's sample i.
template <typename Read>
HWY_INLINE void mix_slice(const Slice& slice, Bus* buses, Read&& read) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int count = slice.count;
  const Pan& pan = slice.grain->pan;
  const Envelope envelope = slice.grain->envelope;
  const auto bus = [&](int k) { return buses[pan.outputs[k]].samples.data() + slice.first; };
  const auto add = [&](Vector gain, Vector signal, float* out)
                       HWY_ATTR { hn::StoreU(hn::MulAdd(gain, signal, hn::LoadU(d, out)), d, out); };

  // Most grains lie between two outputs, which are mixed in the same pass. A gain that is not in use is 0.
  float* const outs[] = {bus(0), bus(1)};
  const Vector gains[] = {all(pan.gains[0]), all(pan.gains[1])};
  const auto phase = all(slice.phase);
  const auto phase_step = all(slice.phase_step);
  const bool fading = slice.fade_step > 0;
  Bus signal;
  auto j = hn::Iota(d, 0);
  for (int i = 0; i < count; i += lanes) {
    auto level = envelope_at(envelope, hn::MulAdd(j, phase_step, phase));
    if (fading) level = hn::Mul(level, positive(hn::NegMulAdd(j, all(slice.fade_step), all(slice.fade))));
    const auto shaped = hn::Mul(level, read(i));
    hn::Store(shaped, d, &signal.samples[i]);
    for (int k = 0; k < 2; ++k) add(gains[k], shaped, outs[k] + i);
    j = hn::Add(j, all(static_cast<float>(lanes)));
  }
  for (int k = 2; k < pan.count; ++k) {
    const auto gain = all(pan.gains[k]);
    float* out = bus(k);
    for (int i = 0; i < count; i += lanes) add(gain, hn::Load(d, &signal.samples[i]), out + i);
  }
}

void slices_kernel(std::span<const Slice> slices, Bus* buses) {
  const Floats d;
  for (const Slice& slice : slices) {
    if (slice.step == 1 && slice.bend == 0) {
      const float* samples = slice.samples;
      const auto z = all(slice.offset - 0.5F);
      mix_slice(slice, buses, [&](int i) HWY_ATTR {
        const auto tap = [&](int k) HWY_ATTR { return hn::LoadU(d, samples + i + k); };
        return interpolate(tap(-1), tap(0), tap(1), tap(2), z);
      });
    } else {
      mix_slice(slice, buses, Reader(slice));
    }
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

HWY_EXPORT(slices_kernel);
HWY_EXPORT(convolve_kernel);

void add_slices(std::span<const Slice> slices, Bus* buses) {
  HWY_DYNAMIC_DISPATCH(slices_kernel)(slices, buses);
}

void add_convolved(const float* in, std::span<const float> taps, int frames, float* out) {
  HWY_DYNAMIC_DISPATCH(convolve_kernel)(in, taps.data(), static_cast<int>(taps.size()), frames, out);
}

}  // namespace tutti::dsp::grain
#endif
