#pragma once

#include <complex>
#include <span>
#include <vector>

namespace tutti::dsp::modal {

/// Every array over the modes is padded to a multiple of this, so that the kernels need no remainder loop.
inline constexpr int mode_group = 64;

inline int padded(int modes) { return (modes + mode_group - 1) / mode_group * mode_group; }

/// One complex number for each mode: the gains of an input or a pickup, or the modes' motion.
struct Row {
  std::vector<float> re;
  std::vector<float> im;

  Row() = default;
  explicit Row(int modes) : re(padded(modes)), im(padded(modes)) {}
  explicit Row(std::span<const std::complex<double>> values) : Row(static_cast<int>(values.size())) {
    for (int m = 0; m < std::ssize(values); ++m) set(m, std::complex<float>(values[m]));
  }

  std::complex<float> operator[](int mode) const { return {re[mode], im[mode]}; }
  void set(int mode, std::complex<float> value) {
    re[mode] = value.real();
    im[mode] = value.imag();
  }
};

}  // namespace tutti::dsp::modal
