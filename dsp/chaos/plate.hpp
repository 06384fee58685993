#pragma once

#include <complex>

#include "dsp/core/filters.hpp"

namespace tutti::dsp::chaos {

/// Klatt's resonator, y = A x + B y' + C y'', as a point that turns in the plane. The response is the same,
/// but its level holds when it is retuned while ringing.
class Plate {
 public:
  /// Klatt's bandwidth is ln(1000) / (pi * decay).
  void tune(double freq, double decay, double rate) {
    const double angle = two_pi * std::min(freq / rate, 0.45);
    const std::complex<double> pole = std::polar(std::exp(-ln_1000 / (decay * rate)), angle);
    cosine_ = pole.real();
    sine_ = pole.imag();
    const double a = std::norm(1.0 - pole);
    push_real_ = a / std::tan(angle);
    push_imaginary_ = a;
  }

  /// Adds a ring of that amplitude, starting from zero.
  void strike(double amplitude) { real_ += amplitude; }

  double operator()(double in) {
    const double real = cosine_ * real_ - sine_ * imaginary_ + push_real_ * in;
    imaginary_ = sine_ * real_ + cosine_ * imaginary_ + push_imaginary_ * in;
    real_ = real;
    // Driven at its own pitch a plate would gain 40 dB. It stops at full scale, keeping its shape.
    if (const double power = this->power(); power > 1) {
      const double scale = 1 / std::sqrt(power);
      real_ *= scale;
      imaginary_ *= scale;
    }
    return imaginary_;
  }

  bool at_rest() const { return power() < 1e-11; }
  void reset() { real_ = imaginary_ = 0; }

 private:
  double power() const { return real_ * real_ + imaginary_ * imaginary_; }

  double cosine_ = 0;
  double sine_ = 0;
  double push_real_ = 0;
  double push_imaginary_ = 0;
  double real_ = 0;
  double imaginary_ = 0;
};

}  // namespace tutti::dsp::chaos
