#include <cmath>

#include "server/solver/sums.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/solver/sums_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tutti::solver::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, padding> tag;
using Vector = hn::Vec<decltype(tag)>;

HWY_INLINE Vector load(const double* from) { return hn::LoadU(tag, from); }
HWY_INLINE Vector all(double value) { return hn::Set(tag, value); }
HWY_INLINE double total(Vector lanes) { return hn::GetLane(hn::SumOfLanes(tag, lanes)); }

void respond(const Oscillators& oscillators, Complex s, Responses& out, Complex& log_slope) {
  const Vector x = all(s.real());
  const Vector y = all(s.imag());
  const Vector square = all((s * s).real());
  Vector sum_real = all(0);
  Vector sum_imag = all(0);
  for (size_t i = 0; i < oscillators.loss.size(); i += hn::Lanes(tag)) {
    const Vector loss = load(&oscillators.loss[i]);
    const Vector rise_real = all(2) * (x + loss);
    const Vector rise_imag = y + y;
    const Vector d_real = hn::MulAdd(loss + loss, x, square + load(&oscillators.stiffness[i]));
    const Vector d_imag = rise_real * y;
    const Vector size = hn::MulAdd(d_real, d_real, d_imag * d_imag);
    const auto resonant = size < load(&oscillators.resonant_below[i]);
    const Vector scale = hn::IfThenZeroElse(resonant, all(1) / size);
    if (HWY_UNLIKELY(!hn::AllFalse(tag, resonant))) {
      double scales[padding];
      hn::StoreU(scale, tag, scales);
      for (size_t lane = 0; lane < hn::Lanes(tag); ++lane) {
        if (scales[lane] == 0) out.resonant.push_back(i + lane);
      }
    }
    const Vector real = d_real * scale;
    const Vector imag = hn::Neg(d_imag * scale);
    const Vector log_real = hn::NegMulAdd(rise_imag, imag, rise_real * real);
    const Vector log_imag = hn::MulAdd(rise_imag, real, rise_real * imag);
    sum_real += log_real;
    sum_imag += log_imag;
    hn::StoreU(real, tag, &out.real[i]);
    hn::StoreU(imag, tag, &out.imag[i]);
    hn::StoreU(hn::NegMulAdd(log_real, real, log_imag * imag), tag, &out.slope_real[i]);
    hn::StoreU(hn::Neg(hn::MulAdd(log_real, imag, log_imag * real)), tag, &out.slope_imag[i]);
  }
  log_slope = {total(sum_real), total(sum_imag)};
}

void sum_responses(const Responses& responses, const double* weights, const double* rows, size_t count,
                   Dual* sums) {
  const size_t length = responses.real.size();
  for (size_t row = 0; row < count; ++row, rows += length) {
    Vector real = all(0);
    Vector imag = all(0);
    Vector slope_real = all(0);
    Vector slope_imag = all(0);
    for (size_t i = 0; i < length; i += hn::Lanes(tag)) {
      const Vector weight = load(weights + i) * load(rows + i);
      real = hn::MulAdd(weight, load(&responses.real[i]), real);
      imag = hn::MulAdd(weight, load(&responses.imag[i]), imag);
      slope_real = hn::MulAdd(weight, load(&responses.slope_real[i]), slope_real);
      slope_imag = hn::MulAdd(weight, load(&responses.slope_imag[i]), slope_imag);
    }
    sums[row] = {{total(real), total(imag)}, {total(slope_real), total(slope_imag)}};
  }
}

void repel(Complex s, const double* real, const double* imag, size_t count, Repulsion& out) {
  Vector sum_real = all(0);
  Vector sum_imag = all(0);
  Vector nearness = all(0);
  for (size_t i = 0; i < count; i += hn::Lanes(tag)) {
    const Vector x = all(s.real()) - load(real + i);
    const Vector y = all(s.imag()) - load(imag + i);
    const Vector size = hn::MulAdd(x, x, y * y);
    const Vector scale = hn::IfThenZeroElse(size == all(0), all(1) / size);
    sum_real = hn::MulAdd(x, scale, sum_real);
    sum_imag = hn::NegMulAdd(y, scale, sum_imag);
    nearness = hn::Max(nearness, scale);
  }
  out = {{total(sum_real), total(sum_imag)}, 1 / std::sqrt(hn::GetLane(hn::MaxOfLanes(tag, nearness)))};
}

double dot(const double* a, const double* b, size_t count) {
  const size_t lanes = hn::Lanes(tag);
  Vector even = all(0);
  Vector odd = all(0);
  size_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    even = hn::MulAdd(load(a + i), load(b + i), even);
    odd = hn::MulAdd(load(a + i + lanes), load(b + i + lanes), odd);
  }
  double sum = total(even + odd);
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

void subtract_scaled(double* target, const double* source, double factor, size_t count) {
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    hn::StoreU(hn::NegMulAdd(all(factor), load(source + i), load(target + i)), tag, target + i);
  }
  for (; i < count; ++i) target[i] -= factor * source[i];
}

}  // namespace tutti::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::solver {

HWY_EXPORT(respond);
HWY_EXPORT(sum_responses);
HWY_EXPORT(repel);
HWY_EXPORT(dot);
HWY_EXPORT(subtract_scaled);

Complex respond(const Oscillators& oscillators, Complex s, Responses& responses) {
  for (auto* part : {&responses.real, &responses.imag, &responses.slope_real, &responses.slope_imag}) {
    part->resize(oscillators.loss.size());
  }
  responses.resonant.clear();
  Complex log_slope;
  HWY_DYNAMIC_DISPATCH(respond)(oscillators, s, responses, log_slope);
  return log_slope;
}

void sum_responses(const Responses& responses, const double* weights, const double* rows, size_t count,
                   Dual* sums) {
  HWY_DYNAMIC_DISPATCH(sum_responses)(responses, weights, rows, count, sums);
}

Repulsion repel(Complex s, const std::vector<double>& real, const std::vector<double>& imag) {
  Repulsion repulsion{};
  HWY_DYNAMIC_DISPATCH(repel)(s, real.data(), imag.data(), real.size(), repulsion);
  return repulsion;
}

double dot(const double* a, const double* b, size_t count) { return HWY_DYNAMIC_DISPATCH(dot)(a, b, count); }

void subtract_scaled(double* target, const double* source, double factor, size_t count) {
  HWY_DYNAMIC_DISPATCH(subtract_scaled)(target, source, factor, count);
}

}  // namespace tutti::solver
#endif
