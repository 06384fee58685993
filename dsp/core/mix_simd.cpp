#include <limits>

#include "dsp/core/mix.hpp"
#include "dsp/core/voice.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/core/mix_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, quantum>;

float peak_kernel(const float* in) {
  const Floats d;
  auto peak = hn::Zero(d);
  auto poison = hn::Zero(d);  // Max may drop a NaN; 0 · x keeps it, and makes one of infinity.
  for (size_t i = 0; i < quantum; i += hn::Lanes(d)) {
    const auto x = hn::LoadU(d, in + i);
    peak = hn::Max(peak, hn::Abs(x));
    poison = hn::MulAdd(x, hn::Zero(d), poison);
  }
  if (!hn::AllTrue(d, hn::Eq(poison, hn::Zero(d)))) return std::numeric_limits<float>::infinity();
  return hn::GetLane(hn::MaxOfLanes(d, peak));
}

void ramped_kernel(const float* in, float from, float to, float* out) {
  const Floats d;
  const auto slope = hn::Set(d, (to - from) / quantum);
  auto position = hn::Iota(d, 1);
  for (size_t i = 0; i < quantum; i += hn::Lanes(d)) {
    const auto gain = hn::MulAdd(slope, position, hn::Set(d, from));
    hn::StoreU(hn::MulAdd(gain, hn::LoadU(d, in + i), hn::LoadU(d, out + i)), d, out + i);
    position = hn::Add(position, hn::Set(d, static_cast<float>(hn::Lanes(d))));
  }
}

void shaped_kernel(const float* in, const float* gains, float* out) {
  const Floats d;
  for (size_t i = 0; i < quantum; i += hn::Lanes(d)) {
    hn::StoreU(hn::MulAdd(hn::LoadU(d, gains + i), hn::LoadU(d, in + i), hn::LoadU(d, out + i)), d, out + i);
  }
}

}  // namespace tutti::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp {

HWY_EXPORT(peak_kernel);
HWY_EXPORT(ramped_kernel);
HWY_EXPORT(shaped_kernel);

float peak_of(const float* in) { return HWY_DYNAMIC_DISPATCH(peak_kernel)(in); }

void add_ramped(const float* in, float from, float to, float* out) {
  HWY_DYNAMIC_DISPATCH(ramped_kernel)(in, from, to, out);
}

void add_shaped(const float* in, const float* gains, float* out) {
  HWY_DYNAMIC_DISPATCH(shaped_kernel)(in, gains, out);
}

}  // namespace tutti::dsp
#endif
