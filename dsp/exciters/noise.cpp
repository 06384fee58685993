#include <utility>

#include "dsp/exciters/colours.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

class Noise {
 public:
  static std::vector<Parameter> parameters() {
    return {choice("colour", {"white", "pink", "brown"}, 0, "Flat, or falling by 3 or 6 dB an octave.")};
  }

  explicit Noise(const Birth& birth)
      : white_(birth.seed), colours_(birth.rate), pink_(birth.rate), brown_(birth.rate) {}

  void render(std::span<float> out, Controls controls) {
    white_.fill(out, peak);
    pink_.set(controls[0] == 1 ? 1 : 0);
    brown_.set(controls[0] == 2 ? 1 : 0);
    if (std::exchange(newborn_, false)) {
      pink_.settle();
      brown_.settle();
    }
    if (controls[0] == 0 && !pink_.moving() && !brown_.moving()) return;
    for (float& sample : out) {
      const auto [pink, brown] = colours_(sample);
      sample += pink_.next() * (pink - sample) + brown_.next() * (brown - sample);
    }
  }

 private:
  static constexpr float peak = 0.25;

  WhiteNoise white_;
  Colours colours_;
  Smoothed pink_;
  Smoothed brown_;
  bool newborn_ = true;
};

}  // namespace

Exciter noise(const Setup& setup) { return Strands<Noise>::make(setup); }

}  // namespace tutti::dsp::exciters
