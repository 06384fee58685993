#include "dsp/chaos/string.hpp"

#include <bit>
#include <complex>

#include "dsp/chaos/shaping.hpp"
#include "dsp/chaos/voices.hpp"

namespace tutti::dsp::chaos {
namespace {

/// At full damping an overtone at 4 kHz falls by 60 dB in 20 ms. The loss grows with frequency squared.
constexpr double strongest_loss = ln_1000 / 0.02 / (4000.0 * 4000);
/// How far along the loop the pickup sits: near a node of no low harmonic.
constexpr float pickup = 0.22F;

}  // namespace

String::String(double rate)
    : rate_(rate),
      line_(std::bit_ceil(static_cast<unsigned>(rate / lowest_pitch) + taps)),
      mask_(line_.size() - 1),
      delay_(rate, taps),
      gain_(rate),
      pole_(rate) {
  reset();
}

void String::tune(double freq, double decay, double damping) {
  freq = std::clamp<double>(freq, lowest_pitch, std::min<double>(highest_pitch, rate_ / taps));
  const double omega = two_pi * freq / rate_;
  const double fall = ln_1000 / decay;
  // The low-pass takes no more than half of the fundamental's loss, so the loop's gain stays below 1 at DC.
  const double loss = std::min(damping * damping * strongest_loss * freq * freq, fall / 2) / freq;
  const double spread = loss / (1 - std::cos(omega));  // pole / (1 - pole)^2
  const double pole = 2 * spread / (2 * spread + 1 + std::sqrt(4 * spread + 1));
  const std::complex<double> response = (1 - pole) / (1.0 - std::polar(pole, -omega));
  delay_.set(static_cast<float>((two_pi + std::arg(response)) / omega));
  gain_.set(static_cast<float>(std::exp(-fall / freq) / std::abs(response)));
  pole_.set(static_cast<float>(pole));
  if (at_rest()) settle();
}

float String::operator()(float in) {
  if (delay_.moving()) {
    delay_.next();
    place_taps();
  }
  float returned = 0;
  for (int k = 0; k < taps; ++k) returned += weights_[k] * past(nearest_ + k);
  low_ = returned + pole_.next() * (low_ - returned);
  // A loop also resonates at 0 Hz, where a push would pile up against the limit and choke the tone. So what
  // lies below half the pitch is kept out.
  push_ += push_pull_ * (in - push_);
  const auto wave = static_cast<float>(soft_limit(in - push_ + gain_.next() * low_));
  line_[now_ & mask_] = wave;

  const float distance = pickup * delay_.value();
  const int whole = static_cast<int>(distance);
  const float behind = past(whole) + (distance - static_cast<float>(whole)) * (past(whole + 1) - past(whole));
  const float out = 0.5F * (wave - behind);
  ++now_;
  quiet_ = std::abs(out) > 1e-6F ? 0 : quiet_ + (at_rest() ? 0 : 1);
  return out;
}

void String::reset() {
  std::fill(line_.begin(), line_.end(), 0.F);
  push_ = low_ = 0;
  quiet_ = static_cast<int>(line_.size());
  settle();
}

void String::settle() {
  delay_.settle();
  gain_.settle();
  pole_.settle();
  place_taps();
}

/// Lagrange interpolation, which unlike an all-pass has no state to upset when the pitch moves.
void String::place_taps() {
  constexpr std::array<float, taps> scales = {-1.F / 120, 1.F / 24,  -1.F / 12,
                                              1.F / 12,   -1.F / 24, 1.F / 120};
  nearest_ = static_cast<int>(delay_.value()) - (taps / 2 - 1);
  const float at = delay_.value() - static_cast<float>(nearest_);
  push_pull_ = pi / delay_.value();
  weights_ = scales;
  for (int k = 0; k < taps; ++k) {
    for (int other = 0; other < taps; ++other) {
      if (other != k) weights_[k] *= at - static_cast<float>(other);
    }
  }
}

}  // namespace tutti::dsp::chaos
