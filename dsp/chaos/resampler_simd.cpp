#include "dsp/chaos/resampler.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/chaos/resampler_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::chaos::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr int wide = Resampler::wide;

void mono_kernel(const Window* windows, int frames, int taps, float* out) {
  const hn::CappedTag<float, wide> d;
  for (int i = 0; i < frames; ++i) {
    auto sum = hn::Zero(d);
    for (size_t k = 0; k < taps; k += hn::Lanes(d)) {
      sum = hn::MulAdd(hn::LoadU(d, windows[i].weights + k), hn::LoadU(d, windows[i].frames + k), sum);
    }
    out[i] = hn::GetLane(hn::SumOfLanes(d, sum));
  }
}

void wide_kernel(const Window* windows, int frames, int taps, float* out) {
  const hn::CappedTag<float, wide> d;
  for (int i = 0; i < frames; ++i) {
    for (size_t lane = 0; lane < wide; lane += hn::Lanes(d)) {
      const float* weights = windows[i].weights;
      const float* in = windows[i].frames + lane;
      auto even = hn::Zero(d);
      auto odd = hn::Zero(d);
      for (int k = 0; k < taps; k += 2) {
        even = hn::MulAdd(hn::Set(d, weights[k]), hn::LoadU(d, in + k * wide), even);
        odd = hn::MulAdd(hn::Set(d, weights[k + 1]), hn::LoadU(d, in + (k + 1) * wide), odd);
      }
      hn::StoreU(hn::Add(even, odd), d, out + i * wide + lane);
    }
  }
}

}  // namespace tutti::dsp::chaos::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::chaos {

HWY_EXPORT(mono_kernel);
HWY_EXPORT(wide_kernel);

void weigh_mono(const Window* windows, int frames, int taps, float* out) {
  HWY_DYNAMIC_DISPATCH(mono_kernel)(windows, frames, taps, out);
}

void weigh_wide(const Window* windows, int frames, int taps, float* out) {
  HWY_DYNAMIC_DISPATCH(wide_kernel)(windows, frames, taps, out);
}

}  // namespace tutti::dsp::chaos
#endif
