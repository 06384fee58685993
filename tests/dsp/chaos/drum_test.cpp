#include <gtest/gtest.h>

#include "dsp/chaos/plate.hpp"
#include "dsp/chaos/voices.hpp"
#include "dsp/core/random.hpp"
#include "tests/support/player.hpp"
#include "tests/support/tones.hpp"

namespace tutti::test {
namespace {

using namespace dsp::chaos;

/// The pole of the partial near `freq`, from how it turns and shrinks between two windows.
struct Ring {
  Ring(Samples x, double freq, double rate) {
    const int hop = static_cast<int>(4 * rate / freq);
    const Samples early = x.first(x.size() - hop);
    const std::complex<double> change = partial_at(x.subspan(hop), freq / rate) /
                                        partial_at(early, freq / rate) *
                                        std::polar(1.0, -dsp::two_pi * freq * hop / rate);
    hertz = freq + std::arg(change) * rate / (dsp::two_pi * hop);
    cents = 1200 * std::log2(hertz / freq);
    t60 = -dsp::ln_1000 * hop / rate / std::log(std::abs(change));
  }
  double hertz;
  double cents;
  double t60;
};

TEST(Plate, IsKlattsResonator) {
  constexpr double rate = 44100;
  constexpr double bandwidth = 30;
  const double c = -std::exp(-dsp::two_pi * bandwidth / rate);
  const double b = 2 * std::exp(-dsp::pi * bandwidth / rate) * std::cos(dsp::two_pi * 220 / rate);
  Plate plate;
  plate.tune(220, dsp::ln_1000 / (dsp::pi * bandwidth), rate);
  dsp::Random random(1);
  double last = 0;
  double before = 0;
  for (int t = 0; t < 4000; ++t) {
    const double in = 0.1 * random.bipolar();
    before = std::exchange(last, (1 - b - c) * in + b * last + c * before);
    ASSERT_NEAR(plate(in), last, 1e-9);
  }
}

TEST(Waveguide, HoldsItsPitchAndDecayAtEveryRate) {
  for (const double rate : {44100, 48000, 96000}) {
    for (const float freq : {27.5F, 110.F, 466.16F, 1318.5F, highest_pitch}) {
      for (const float damping : {0.F, 1.F}) {
        Played played(waveguide({rate}, 1, {0}), {{"freq", freq}, {"damping", damping}});
        played.set("strike", {0.3});
        played.render(static_cast<int>(0.2 * rate));
        const Ring ring(played.render(static_cast<int>(40 * rate / freq))[0], freq, rate);
        EXPECT_NEAR(ring.cents, 0, 0.1) << freq << " Hz at " << rate;
        EXPECT_NEAR(ring.t60, 3, 0.1) << freq << " Hz at " << rate;
      }
    }
  }
}

TEST(Waveguide, TunesAnInputToItsPreset) {
  Played played(waveguide({}, 1, {0, 7}));
  played.set("preset", {2});
  Signal click(4800);
  click[0] = 1;
  played.render(4800, click);
  EXPECT_NEAR(Ring(played.render(12000)[0], 164.814, 48000).cents, 0, 0.1);
}

Signal one_part(const std::string& part, float velocity, float detune = 0) {
  Played played(ambi_drum({}, {110}));
  for (const std::string other : {"top", "string", "bottom"})
    played.set(other + "/level", {other == part ? 1.F : 0});
  played.set("string/decay", {part == "bottom" ? 0.2F : 4});
  played.set("threshold", {0.2});
  played.set("1/detune", {detune});
  played.set("1/strike", {velocity});
  played.render(24000);
  return played.render(24000)[0];
}

TEST(AmbiDrum, EachPartRingsAtItsOwnPitch) {
  const Ring top(one_part("top", 1), 110, 48000);
  EXPECT_NEAR(top.cents, 0, 0.1);
  EXPECT_NEAR(top.t60, 1.5, 0.02);
  EXPECT_NEAR(Ring(one_part("string", 1), 110, 48000).cents, 0, 0.1);
  const Ring bottom(one_part("bottom", 1, -3), 220, 48000);
  EXPECT_NEAR(bottom.hertz, 217, 0.05);
  EXPECT_NEAR(bottom.t60, 7, 0.1);
}

TEST(AmbiDrum, ASoftHitRingsOnlyTheTopPlate) {
  EXPECT_GT(peak_of(one_part("top", 0.19)), 0.005);
  EXPECT_EQ(peak_of(one_part("string", 0.19)), 0);
  EXPECT_GT(peak_of(one_part("string", 0.21)), 0.005);
}

TEST(AmbiDrum, AMicrophonePlucksOnceForEachHit) {
  const std::array<float, 5> hits = {0.5, 0.005, 0.8, 0.8, 0.1};
  const std::array<int, 5> times = {100, 12000, 24000, 28800, 43000};
  Signal microphone(48000);
  for (size_t k = 0; k < hits.size(); ++k) {
    for (int t = 0; t < 4000; ++t) {
      microphone[times[k] + t] += hits[k] * std::exp(-t / 600.0) * std::sin(dsp::two_pi * 700 * t / 48000);
    }
  }
  Played played(ambi_drum({}, {110, 220}));
  const std::vector<Signal> pads = played.render(48000, microphone);
  const std::array<float, 4> above_threshold = {0.5, 0.8, 0.8, 0.1};
  ASSERT_EQ(played.notices().size(), above_threshold.size());
  for (size_t k = 0; k < above_threshold.size(); ++k) {
    EXPECT_EQ(played.notices()[k].subject, 1);
    EXPECT_NEAR(played.notices()[k].value, above_threshold[k], 0.05);
  }
  EXPECT_GT(rms_of(pads[0]), 0.02);
  EXPECT_EQ(peak_of(pads[1]), 0);
}

TEST(StruckVoices, SleepOnlyWhenTheyHaveDiedAway) {
  for (const auto make : {+[] { return ambi_drum({}, {110}); }, +[] { return waveguide({}, 1, {0}); },
                          +[] { return lead({}); }}) {
    Played played(make());
    EXPECT_TRUE(played.voice->asleep());
    played.set("strike", {1});
    int tenths = 0;
    for (; tenths < 200 && !played.voice->asleep(); ++tenths) played.render(4800);
    EXPECT_GT(tenths, 5);
    EXPECT_LT(tenths, 200);
    EXPECT_LT(peak_of(played.render(4800)[0]), 1e-5);
  }
}

}  // namespace
}  // namespace tutti::test
