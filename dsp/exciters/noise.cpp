#include <utility>

#include "dsp/exciters/colours.hpp"
#include "dsp/exciters/strands.hpp"
#include "dsp/exciters/white_noise.hpp"

namespace tutti::dsp::exciters {
namespace {

/// White, pink or brown noise. A new colour fades in.
class Noise {
 public:
  enum { colour };
  static std::vector<Parameter> parameters() {
    return {choice("colour", {"white", "pink", "brown"}, 0, "Flat, or falling by 3 or 6 dB an octave.")};
  }

  explicit Noise(const Birth& birth)
      : white_(birth.seed), colours_(birth.rate), pink_(birth.rate), brown_(birth.rate) {}

  void render(std::span<float> out, Controls controls) {
    white_.fill(out, peak);
    const auto chosen = static_cast<Colour>(static_cast<int>(controls[colour]));
    pink_.set(chosen == Colour::pink ? 1 : 0);
    brown_.set(chosen == Colour::brown ? 1 : 0);
    if (std::exchange(newborn_, false)) {
      pink_.settle();
      brown_.settle();
    }
    if (chosen == Colour::white && !pink_.moving() && !brown_.moving()) return;
    for (float& sample : out) {
      const auto [pink, brown] = colours_(sample);
      sample += pink_.next() * (pink - sample) + brown_.next() * (brown - sample);
    }
  }

 private:
  enum class Colour { white, pink, brown };
  static constexpr float peak = 0.25;

  WhiteNoise white_;
  Colours colours_;
  Smoothed pink_;
  Smoothed brown_;
  bool newborn_ = true;
};

}  // namespace

Made noise(const Setup& setup) { return Strands<Noise>::make(setup); }

}  // namespace tutti::dsp::exciters
