#include "dsp/spatial/binaural.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/spatial/binaural_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::dsp::spatial::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Four vectors for each ear make eight independent sums, enough to hide the latency of a multiply-add.
void ears_kernel(const float* signal, const Ears& ears, float* left, float* right) {
  const hn::CappedTag<float, quantum / 4> d;
  const size_t lanes = hn::Lanes(d);
  for (size_t i = 0; i < quantum; i += 4 * lanes) {
    auto l0 = hn::Zero(d), l1 = l0, l2 = l0, l3 = l0, r0 = l0, r1 = l0, r2 = l0, r3 = l0;
    for (size_t tap = 0; tap < ears.left.size(); ++tap) {
      const auto to_left = hn::Set(d, ears.left[tap]);
      const auto to_right = hn::Set(d, ears.right[tap]);
      const auto accumulate = [&](size_t vector, auto& l, auto& r) HWY_ATTR {
        const auto past = hn::LoadU(d, signal + i + vector * lanes - tap);
        l = hn::MulAdd(past, to_left, l);
        r = hn::MulAdd(past, to_right, r);
      };
      accumulate(0, l0, r0);
      accumulate(1, l1, r1);
      accumulate(2, l2, r2);
      accumulate(3, l3, r3);
    }
    const auto add = [&](size_t vector, auto l, auto r) HWY_ATTR {
      const size_t at = i + vector * lanes;
      hn::StoreU(hn::Add(hn::LoadU(d, left + at), l), d, left + at);
      hn::StoreU(hn::Add(hn::LoadU(d, right + at), r), d, right + at);
    };
    add(0, l0, r0);
    add(1, l1, r1);
    add(2, l2, r2);
    add(3, l3, r3);
  }
}

}  // namespace tutti::dsp::spatial::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::dsp::spatial {

HWY_EXPORT(ears_kernel);

void convolve_ears(const float* signal, const Ears& ears, float* left, float* right) {
  HWY_DYNAMIC_DISPATCH(ears_kernel)(signal, ears, left, right);
}

}  // namespace tutti::dsp::spatial
#endif
