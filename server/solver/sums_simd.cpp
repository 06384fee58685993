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

struct Reciprocal {
  Vector real;
  Vector imag;
  Vector scale;  ///< 1/|d|²
};

/// 1/d for the modes from `i`, or 0 where they resonate.
HWY_INLINE Reciprocal reciprocal(const Oscillators& oscillators, size_t i, Complex s) {
  const Vector loss = load(&oscillators.loss[i]);
  const Vector square = all((s.real() - s.imag()) * (s.real() + s.imag()));
  const Vector d_real = hn::MulAdd(loss, all(2 * s.real()), square + load(&oscillators.stiffness[i]));
  const Vector d_imag = (all(s.real()) + loss) * all(2 * s.imag());
  const Vector size = hn::MulAdd(d_real, d_real, d_imag * d_imag);
  const Vector scale = hn::IfThenZeroElse(size < load(&oscillators.resonant_below[i]), all(1) / size);
  return {d_real * scale, hn::Neg(d_imag * scale), scale};
}

void respond(const Oscillators& oscillators, Complex s, Responses& out, Complex& log_slope) {
  Vector sum_real = all(0);
  Vector sum_imag = all(0);
  for (size_t i = 0; i < oscillators.loss.size(); i += hn::Lanes(tag)) {
    const auto [real, imag, scale] = reciprocal(oscillators, i, s);
    if (HWY_UNLIKELY(!hn::AllFalse(tag, scale == all(0)))) {
      double scales[padding];
      hn::StoreU(scale, tag, scales);
      for (size_t lane = 0; lane < hn::Lanes(tag); ++lane) {
        if (scales[lane] == 0) out.resonant.push_back(i + lane);
      }
    }
    const Vector rise_real = all(2) * (all(s.real()) + load(&oscillators.loss[i]));
    const Vector rise_imag = all(2 * s.imag());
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

/// Several rows at a time, so that each response is loaded once for all of them.
template <size_t count>
HWY_INLINE void sum_rows(const Responses& responses, const double* weights, const double* rows, Dual* sums) {
  const size_t length = responses.real.size();
  const double* parts[4] = {responses.real.data(), responses.imag.data(), responses.slope_real.data(),
                            responses.slope_imag.data()};
  Vector lanes[count][4];
  for (auto& row : lanes) row[0] = row[1] = row[2] = row[3] = all(0);
  for (size_t i = 0; i < length; i += hn::Lanes(tag)) {
#pragma GCC unroll 4
    for (size_t row = 0; row < count; ++row) {
      const Vector weight = load(weights + i) * load(rows + row * length + i);
#pragma GCC unroll 4
      for (size_t k = 0; k < 4; ++k) lanes[row][k] = hn::MulAdd(weight, load(parts[k] + i), lanes[row][k]);
    }
  }
#pragma GCC unroll 4
  for (size_t row = 0; row < count; ++row) {
    sums[row] = {{total(lanes[row][0]), total(lanes[row][1])}, {total(lanes[row][2]), total(lanes[row][3])}};
  }
}

void sum_responses(const Responses& responses, const double* weights, const double* rows, size_t count,
                   Dual* sums) {
  for (; count >= 3; count -= 3, sums += 3, rows += 3 * responses.real.size()) {
    sum_rows<3>(responses, weights, rows, sums);
  }
  if (count == 2) sum_rows<2>(responses, weights, rows, sums);
  if (count == 1) sum_rows<1>(responses, weights, rows, sums);
}

void sum_driven(const Oscillators& oscillators, Complex s, const Padded& shapes, const double* rows,
                std::span<const Complex> forces, Complex& sum) {
  Vector sum_real = all(0);
  Vector sum_imag = all(0);
  for (size_t i = 0; i < shapes.size(); i += hn::Lanes(tag)) {
    Vector force_real = all(0);
    Vector force_imag = all(0);
    for (size_t end = 0; end < forces.size(); ++end) {
      const Vector weight = load(rows + end * shapes.size() + i);
      force_real = hn::MulAdd(weight, all(forces[end].real()), force_real);
      force_imag = hn::MulAdd(weight, all(forces[end].imag()), force_imag);
    }
    const Reciprocal response = reciprocal(oscillators, i, s);
    const Vector shape = load(&shapes[i]);
    sum_real =
        hn::MulAdd(shape, hn::NegMulAdd(force_imag, response.imag, force_real * response.real), sum_real);
    sum_imag = hn::MulAdd(shape, hn::MulAdd(force_imag, response.real, force_real * response.imag), sum_imag);
  }
  sum = {total(sum_real), total(sum_imag)};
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
  if (i + lanes <= count) {
    even = hn::MulAdd(load(a + i), load(b + i), even);
    i += lanes;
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

void subtract_four(double* target, const double* sources, size_t stride, const std::array<double, 4>& factors,
                   size_t count) {
  const Vector a = all(factors[0]);
  const Vector b = all(factors[1]);
  const Vector c = all(factors[2]);
  const Vector d = all(factors[3]);
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    const double* from = sources + i;
    const Vector half = hn::NegMulAdd(b, load(from + stride), hn::NegMulAdd(a, load(from), load(target + i)));
    hn::StoreU(hn::NegMulAdd(d, load(from + 3 * stride), hn::NegMulAdd(c, load(from + 2 * stride), half)),
               tag, target + i);
  }
  for (; i < count; ++i) {
    const double* from = sources + i;
    target[i] -= factors[0] * from[0] + factors[1] * from[stride] + factors[2] * from[2 * stride] +
                 factors[3] * from[3 * stride];
  }
}

}  // namespace tutti::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tutti::solver {

HWY_EXPORT(respond);
HWY_EXPORT(sum_responses);
HWY_EXPORT(sum_driven);
HWY_EXPORT(repel);
HWY_EXPORT(dot);
HWY_EXPORT(subtract_scaled);
HWY_EXPORT(subtract_four);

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

Complex sum_driven(const Oscillators& oscillators, Complex s, const Padded& shapes, const double* rows,
                   std::span<const Complex> forces) {
  Complex sum;
  HWY_DYNAMIC_DISPATCH(sum_driven)(oscillators, s, shapes, rows, forces, sum);
  return sum;
}

Repulsion repel(Complex s, const Padded& real, const Padded& imag) {
  Repulsion repulsion{};
  HWY_DYNAMIC_DISPATCH(repel)(s, real.data(), imag.data(), real.size(), repulsion);
  return repulsion;
}

double dot(const double* a, const double* b, size_t count) { return HWY_DYNAMIC_DISPATCH(dot)(a, b, count); }

void subtract_scaled(double* target, const double* source, double factor, size_t count) {
  HWY_DYNAMIC_DISPATCH(subtract_scaled)(target, source, factor, count);
}

void subtract_four(double* target, const double* sources, size_t stride, const std::array<double, 4>& factors,
                   size_t count) {
  HWY_DYNAMIC_DISPATCH(subtract_four)(target, sources, stride, factors, count);
}

}  // namespace tutti::solver
#endif
