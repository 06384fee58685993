#include "dsp/exciters/white_noise.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/exciters/white_noise_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::exciters::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void fill_noise(float* out, size_t frames, uint32_t count, uint32_t key, float peak) {
  const hn::CappedTag<float, 16> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const hn::RebindToSigned<decltype(d)> di;
  const size_t lanes = hn::Lanes(d);
  auto counts = hn::Add(hn::Iota(du, 0), hn::Set(du, count));
  for (size_t i = 0; i < frames; i += lanes) {
    // MurmurHash3's finaliser (Appleby), keyed in the middle so that two seeds are not one delayed stream.
    auto x = hn::Mul(hn::Xor(counts, hn::ShiftRight<16>(counts)), hn::Set(du, 0x85EBCA6B));
    x = hn::Mul(hn::Xor(hn::Xor(x, hn::ShiftRight<13>(x)), hn::Set(du, key)), hn::Set(du, 0xC2B2AE35));
    x = hn::Mul(hn::Xor(x, hn::ShiftRight<16>(x)), hn::Set(du, 0x85EBCA6B));
    const auto noise = hn::Mul(hn::ConvertTo(d, hn::BitCast(di, x)), hn::Set(d, peak * 0x1p-31F));
    if (i + lanes <= frames) {
      hn::StoreU(noise, d, out + i);
    } else {
      float last[16];
      hn::StoreU(noise, d, last);
      std::copy_n(last, frames - i, out + i);
    }
    counts = hn::Add(counts, hn::Set(du, lanes));
  }
}

}  // namespace tutti::dsp::exciters::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::exciters {

HWY_EXPORT(fill_noise);

void WhiteNoise::fill(std::span<float> out, float peak) {
  HWY_DYNAMIC_DISPATCH(fill_noise)(out.data(), out.size(), count_, key_, peak);
  count_ += out.size();
}

}  // namespace tutti::dsp::exciters
#endif
