#include "server/instruments/spatial/head.hpp"

#include <mysofa.h>

#include <complex>
#include <system_error>

#include "dsp/core/filters.hpp"
#include "dsp/spatial/geometry.hpp"
#include "server/base/error.hpp"

namespace tutti::instruments {
namespace {

/// Longer responses are a room's, not a head's, and would be too slow to convolve directly.
constexpr double longest_response_seconds = 0.05;

/// The mean power gain over the octaves from 125 Hz to 8 kHz, as pink noise would find it.
double pink_power(std::span<const float> response, double rate) {
  constexpr int points = 37;
  double sum = 0;
  for (int k = 0; k < points; ++k) {
    const auto turn = std::polar(1.0, dsp::two_pi * 125 * std::exp2(k / 6.0) / rate);
    std::complex<double> gain;
    for (const double tap : response) gain = gain * turn + tap;
    sum += std::norm(gain);
  }
  return sum / points;
}

}  // namespace

Head::Head(const std::filesystem::path& sofa, double rate) : file_(nullptr, mysofa_close) {
  const std::string name = sofa.empty() ? "libmysofa's default SOFA file" : sofa.string();
  int status = MYSOFA_OK;
  file_.reset(
      mysofa_open(sofa.empty() ? nullptr : sofa.c_str(), static_cast<float>(rate), &length_, &status));
  if (!file_ && status > 0 && status < MYSOFA_INVALID_FORMAT) {
    throw Error("{}: {}", name, std::generic_category().message(status));
  }
  if (!file_)
    throw Error("{}: not a SOFA file of the SimpleFreeFieldHRIR convention (code {})", name, status);
  if (length_ > longest_response_seconds * rate) {
    throw Error("{}: responses of {:.0f} ms are past the limit of {} ms", name, 1000 * length_ / rate,
                1000 * longest_response_seconds);
  }
  const dsp::spatial::Ears front = ears({});
  gain_ = static_cast<float>(1 / std::sqrt(pink_power(front.left, rate) + pink_power(front.right, rate)));
  if (!std::isnormal(gain_)) throw Error("{}: the responses are silent or not finite", name);
}

dsp::spatial::Ears Head::ears(dsp::Direction speaker) const {
  dsp::spatial::Ears ears{std::vector<float>(length_), std::vector<float>(length_)};
  // SOFA has x to the front and y to the left, and its delays are in samples.
  const dsp::Cartesian at = dsp::unit_vector(speaker) * file_->lookup->radius_max;
  float left_delay = 0;
  float right_delay = 0;
  mysofa_getfilter_float_nointerp(file_.get(), static_cast<float>(at.y), static_cast<float>(-at.x),
                                  static_cast<float>(at.z), ears.left.data(), ears.right.data(), &left_delay,
                                  &right_delay);
  const auto finish = [&](std::vector<float>& response, float delay) {
    for (float& tap : response) tap *= gain_;
    if (delay > 0) response.insert(response.begin(), std::lround(std::min<float>(delay, length_)), 0.F);
  };
  finish(ears.left, left_delay);
  finish(ears.right, right_delay);
  const size_t length = std::max(ears.left.size(), ears.right.size());
  ears.left.resize(length);
  ears.right.resize(length);
  return ears;
}

}  // namespace tutti::instruments
