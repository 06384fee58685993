#include <algorithm>
#include <array>
#include <cmath>

#include "dsp/core/filters.hpp"
#include "dsp/exciters/drift.hpp"
#include "dsp/exciters/narrow_band.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// Bursts of noise, each through a resonance of its own, that come in clusters.
class Drops {
 public:
  enum { density, cluster, low, high, resonance, decay, amplitude_spread };
  static std::vector<Parameter> parameters() {
    using enum Curve;
    return {
        number("density", {0.1, 2000, 6, "/s", exponential}, "Drops a second at each output."),
        number("cluster", {0, 1, 0.6}, "From independent drops to flurries with gaps between them."),
        number("low", {50, 20000, 900, "Hz", exponential}, "The lowest pitch of a drop."),
        number("high", {50, 20000, 9000, "Hz", exponential}, "The highest pitch of a drop."),
        number("resonance", {0.5, 100, 6, "", exponential}, "The Q of a drop: from a tap to a plink."),
        number("decay", {0.001, 0.5, 0.012, "s", exponential}, "How long a burst takes to fall by 60 dB."),
        number("amplitude-spread", {0, 1, 0.7}, "Each drop is quieter by up to this fraction of 30 dB.")};
  }

  explicit Drops(const Birth& birth)
      : rate_(birth.rate), white_(birth.seed), random_(birth.seed), wait_(birth.stagger) {}

  void render(std::span<float> out, Controls controls) {
    std::array<float, quantum> noise;
    white_.fill(std::span(noise).first(out.size()));
    std::fill(out.begin(), out.end(), 0.F);
    for (Drop& drop : drops_) drop.add(noise, out, 0);

    const double per_frame = controls[density] / rate_;
    const double span = per_frame * static_cast<double>(out.size());
    for (; wait_ < span; wait_ += interval(controls[cluster])) {
      fall(controls).add(noise, out, static_cast<size_t>(wait_ / per_frame));
    }
    wait_ -= span;
  }

 private:
  struct Drop {
    NarrowBand band;
    float level = 0;
    float fade = 0;
    int frames_left = 0;

    void add(std::span<const float> noise, std::span<float> out, size_t from) {
      for (size_t i = from; i < out.size() && frames_left > 0; ++i, --frames_left) {
        out[i] += band(noise[i] * (level *= fade));
      }
    }
  };

  /// In mean intervals. Short waits within a cluster are made up for by long ones between clusters.
  double interval(double clustering) {
    constexpr double short_wait = 0.2;
    const double stay = 0.9 * clustering;
    const double mean = random_.uniform() < stay ? short_wait : (1 - stay * short_wait) / (1 - stay);
    return -mean * std::log1p(-random_.uniform());
  }

  /// In a downpour it takes over the drop that has least left to say.
  Drop& fall(Controls controls) {
    Drop& drop = *std::ranges::min_element(drops_, {}, &Drop::frames_left);
    const double pitch = octave_between(controls[low], controls[high], random_.uniform());
    const double ring = ln_1000 * controls[resonance] / (pi * pitch);
    const double crowd = std::max(1.0, controls[density] * controls[decay] / 2.0);
    const double level =
        from_decibels(-30 * controls[amplitude_spread] * random_.uniform()) / std::sqrt(crowd);
    drop.level = static_cast<float>(loudest * level) * drop.band.tune(pitch, controls[resonance], rate_);
    drop.fade = static_cast<float>(std::exp(-ln_1000 / (controls[decay] * rate_)));
    drop.frames_left = static_cast<int>(1.5 * (controls[decay] + ring) * rate_);
    return drop;
  }

  static constexpr double loudest = 0.45;

  double rate_;
  WhiteNoise white_;
  Random random_;
  double wait_;
  std::array<Drop, 32> drops_;
};

}  // namespace

Made drops(const Setup& setup) { return Strands<Drops>::make(setup); }

}  // namespace tutti::dsp::exciters
