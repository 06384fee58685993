#include "dsp/exciters/exciters.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "dsp/core/random.hpp"
#include "tests/support/player.hpp"
#include "tests/support/tones.hpp"

namespace tutti::dsp::exciters {
namespace {

using namespace test;

constexpr int rate = 48000;

const Setup mono{.outputs = 1};

Signal listen(Player& player, double seconds) { return player.render(static_cast<int>(seconds * rate))[0]; }

/// The first seconds of one output.
Signal sound_of(Made (*make)(const Setup&), Player::Settings settings, double seconds) {
  Played played(make(mono), settings);
  return listen(played, seconds);
}

/// Decibels of power near a frequency, averaged over stretches of `frames`.
double level_at(const Signal& signal, double hertz, size_t frames = 2048) {
  double power = 0;
  for (size_t at = 0; at + frames <= signal.size(); at += frames / 2) {
    power += std::pow(tone_at(std::span(signal).subspan(at, frames), hertz / rate), 2);
  }
  return 10 * std::log10(power / static_cast<double>(signal.size()));
}

/// The frames at which it passes `threshold` after `gap` frames below it.
std::vector<int> onsets(const Signal& signal, float threshold, int gap) {
  std::vector<int> found;
  for (int i = 0, last = -gap - 1; i < std::ssize(signal); ++i) {
    if (signal[i] < threshold) continue;
    if (i - std::exchange(last, i) > gap) found.push_back(i);
  }
  return found;
}

struct Kind {
  const char* name;
  Made (*make)(const Setup&);
};

class EveryExciter : public testing::TestWithParam<Kind> {
 protected:
  static std::vector<Signal> play(Player& played, double any_rate) {
    if (GetParam().make == bounce) played.set("strike", {1});
    if (GetParam().make == drops) played.set("density", {200});
    return played.render(static_cast<int>(3 * any_rate));
  }
};
INSTANTIATE_TEST_SUITE_P(All, EveryExciter,
                         testing::Values(Kind{"noise", noise}, Kind{"drops", drops}, Kind{"drone", drone},
                                         Kind{"bands", bands}, Kind{"impulses", impulses},
                                         Kind{"fof_bow", fof_bow}, Kind{"bounce", bounce},
                                         Kind{"scrape", scrape}, Kind{"waves", waves}),
                         [](const auto& kind) { return kind.param.name; });

TEST_P(EveryExciter, HasDecorrelatedOutputsAtAUsableLevel) {
  Played played(GetParam().make({}));
  const auto outputs = play(played, rate);
  for (const Signal& output : outputs) {
    EXPECT_GT(rms_of(output), 0.01);
    EXPECT_LT(test::peak_of(output), 0.89);
    EXPECT_NEAR(mean_of(output), 0, 1e-3);
  }
  const double shared = std::inner_product(outputs[0].begin(), outputs[0].end(), outputs[1].begin(), 0.0);
  EXPECT_LT(std::abs(shared) / std::sqrt(energy_of(outputs[0]) * energy_of(outputs[1])), 0.3);
}

TEST_P(EveryExciter, KeepsItsLevelAtAnotherRate) {
  Played usual(GetParam().make(mono));
  Played doubled(GetParam().make({.rate = 2 * rate, .outputs = 1}));
  EXPECT_NEAR(20 * std::log10(rms_of(play(doubled, 2 * rate)[0]) / rms_of(play(usual, rate)[0])), 0, 2);
}

TEST_P(EveryExciter, IsAsNewAfterAReset) {
  Played played(GetParam().make(mono));
  const auto from_reset = [&] {
    played.reset();
    return play(played, rate / 10.0)[0];
  };
  from_reset();  // So that both start from the settings that play() leaves.
  const Signal first = from_reset();
  ASSERT_GT(rms_of(first), 1e-3);
  EXPECT_EQ(from_reset(), first);
}

TEST_P(EveryExciter, AnySettingsStayBoundedAndRealTime) {
  Random random(3);
  for (const double any_rate : {8000, 96000}) {
    Played played(GetParam().make({.rate = any_rate, .outputs = 1}));
    for (int round = 0; round < 100; ++round) {
      for (const Parameter& parameter : played.interface.parameters) {
        const float value = parameter.ranges[0].from_fader(random.uniform(-0.2, 1.2));
        if (value > 0 || parameter.kind != Parameter::Kind::trigger) played.set(parameter.name, {value});
      }
      ASSERT_LT(rms_of(played.render(500 + random.bits() % 2000)[0]), 8) << "round " << round;
    }
  }
}

TEST(Noise, FallsByItsColour) {
  for (int colour = 0; colour < 3; ++colour) {
    const Signal sound = sound_of(noise, {{"colour", colour}}, 5);
    EXPECT_NEAR(level_at(sound, 250) - level_at(sound, 4000), 4 * 3.01 * colour, 1.5);
    EXPECT_NEAR(rms_of(sound), 0.25 / std::sqrt(3), 0.008);
  }
}

TEST(Drops, ClusterAtTheSameMeanDensity) {
  for (const float cluster : {0.F, 1.F}) {
    Played played(drops(mono), {{"density", 20}, {"cluster", cluster}, {"decay", 0.001}, {"low", 9000}});
    const auto found = onsets(listen(played, 60), 1e-3, 24);
    EXPECT_NEAR(found.size(), 1200, cluster == 0 ? 120 : 400);
    double soon = 0;
    for (size_t k = 1; k < found.size(); ++k) soon += found[k] - found[k - 1] < rate / 40;
    EXPECT_NEAR(soon / found.size(), cluster == 0 ? 0.37 : 0.8, 0.06);
  }
}

TEST(Drops, SoundBetweenTheirPitches) {
  const Signal sound = sound_of(drops, {{"density", 500}, {"low", 1000}, {"high", 2000}}, 1);
  for (const double outside : {300, 6000}) EXPECT_GT(level_at(sound, 1400), level_at(sound, outside) + 30);
}

TEST(Drone, HasNotchesWhereTheyAreSent) {
  Played played(drone(mono), {{"low", 1000}, {"high", 1000}, {"width", 0.2}});
  const Signal sound = listen(played, 1);
  for (const double outside : {300, 4000}) EXPECT_LT(level_at(sound, 1000), level_at(sound, outside) - 40);
}

TEST(Drone, ItsNotchesWander) {
  Played played(drone(mono), {{"speed", 0.5}, {"width", 0.3}});
  std::vector<double> levels(16);
  for (double& level : levels) level = level_at(listen(played, 0.5), 1500, 1024);
  EXPECT_GT(std::ranges::max(levels) - std::ranges::min(levels), 12);
}

TEST(Bands, ReachOutFromTheMiddleAndSwell) {
  const auto bands_of = [](float reach, float depth) {
    return Played(bands(mono),
                  {{"low", 250}, {"high", 16000}, {"reach", reach}, {"depth", depth}, {"speed", 1}});
  };
  Played wide = bands_of(1, 0);
  const Signal all = listen(wide, 2);
  EXPECT_GT(level_at(all, 1000), level_at(all, 1189) + 25);
  Played narrow = bands_of(0, 0);
  const Signal middle = listen(narrow, 2);
  EXPECT_GT(level_at(middle, 2000), level_at(middle, 1000) + 50);

  for (const float depth : {0.F, 1.F}) {
    Played played = bands_of(0, depth);
    std::vector<double> levels(20);
    for (double& level : levels) level = rms_of(listen(played, 0.4));
    EXPECT_EQ(std::ranges::max(levels) > 5 * std::ranges::min(levels), depth == 1);
  }
}

TEST(Pitched, AreHarmonicAndFreeOfAliases) {
  for (const auto make : {impulses, fof_bow}) {
    Played played(make(mono), {{"frequency", 1130}, {"drift", 0}, {make == fof_bow ? "rosin" : "sub", 0}});
    listen(played, 0.2);
    const Signal sound = listen(played, 0.5);
    const double second = tone_at(sound, 2260.0 / rate);
    EXPECT_GT(second, 0.03);
    for (int h = 22; h < 42; ++h) EXPECT_LT(tone_at(sound, 1130.0 * h / rate), second / 500) << h;
  }
}

TEST(Pitched, TuneToAResonatorsMode) {
  for (const auto make : {impulses, fof_bow}) {
    Played played(tuned(make(mono)), {{"frequency", 500}, {"drift", 0}});
    Tuning tuning;
    tuning.modes = {203, 347, 611};
    played.receive(tuning);
    for (const auto& [mode, pitch] : {std::pair{2.F, 347.0}, {0.F, 500.0}, {9.F, 611.0}}) {
      played.set("mode", {mode});
      const Signal sound = listen(played, 0.5);
      for (const double beside : {-6, 6}) {
        EXPECT_GT(tone_at(sound, pitch / rate), 10 * tone_at(sound, (pitch + beside) / rate));
      }
    }
  }
}

TEST(Impulses, SubAddsTheOctaveBelow) {
  const Signal sound = sound_of(impulses, {{"frequency", 800}, {"sub", 1}, {"drift", 0}}, 0.5);
  EXPECT_NEAR(tone_at(sound, 400.0 / rate) / tone_at(sound, 800.0 / rate), 1.0 / 3, 0.01);
}

TEST(FofBow, IsLoudestAtItsFormant) {
  const Signal sound = sound_of(fof_bow, {{"frequency", 200}, {"formant", 7}, {"drift", 0}}, 0.5);
  for (const int h : {1, 5, 6, 8, 12})
    EXPECT_GT(tone_at(sound, 1400.0 / rate), tone_at(sound, 200.0 * h / rate));
}

TEST(Bounce, FlightsAndForcesShrinkGeometricallyAndItComesToRest) {
  Played played(bounce(mono),
                {{"interval", 0.5}, {"elasticity", 0.7}, {"hardness", 0.7}, {"irregularity", 0}});
  EXPECT_TRUE(played.voice->asleep());
  played.set("strike", {1});
  const Signal sound = listen(played, 2.2);
  const auto found = onsets(sound, 0.005, 100);
  ASSERT_GT(found.size(), 8);
  for (int k = 0; k < 8; ++k) {
    EXPECT_NEAR(found[k], 0.5 * rate * (1 - std::pow(0.7, k)) / 0.3, 4);
    EXPECT_NEAR(*std::max_element(&sound[found[k]], &sound[found[k] + 100]) / std::pow(0.7, 1.2 * k), 0.8,
                0.03);
  }
  EXPECT_TRUE(played.voice->asleep());
}

TEST(Bounce, FallsOnWhileItIsNotHeard) {
  Played played(bounce(mono), {{"amplitude", 0}});
  played.set("strike", {1});
  for (int tenths = 0; tenths < 100 && !played.voice->asleep(); ++tenths) listen(played, 0.1);
  played.set("amplitude", {1});
  EXPECT_LT(test::peak_of(listen(played, 1)), 1e-5);
}

TEST(Scrape, RisesInPitchAndPowerWithSpeed) {
  const Signal slow = sound_of(scrape, {{"speed", 0.1}}, 2);
  const Signal fast = sound_of(scrape, {{"speed", 0.4}}, 2);
  const Signal rolling = sound_of(scrape, {{"speed", 0.4}, {"rolling", 1}}, 2);
  EXPECT_NEAR(energy_of(fast) / energy_of(slow), 4, 0.8);
  EXPECT_GT(level_at(slow, 400), level_at(slow, 1600) + 10);
  EXPECT_GT(level_at(fast, 1600), level_at(fast, 400) + 10);
  EXPECT_GT(level_at(rolling, 270), level_at(rolling, 1600) + 25);
  EXPECT_EQ(energy_of(sound_of(scrape, {{"speed", 0}}, 0.1)), 0);
}

/// Whether, three times over, the tenth of a second at `loud` is well above the one at the period's start.
void expect_pulsing(const Signal& sound, double loud) {
  for (int k = 1; k < 4; ++k) {
    const auto around = [&](double at) {
      return std::span(sound).subspan((k + at - 0.02) * rate, rate / 25);
    };
    EXPECT_GT(rms_of(around(loud)), 3 * rms_of(around(0)));
  }
}

TEST(Scrape, RubbingStopsAtEachTurn) { expect_pulsing(sound_of(scrape, {{"strokes", 1}}, 4), 0.5); }

TEST(Waves, BreakOnceAPeriod) {
  expect_pulsing(sound_of(waves, {{"period", 1}, {"irregularity", 0}}, 4), 0.35);
}

}  // namespace
}  // namespace tutti::dsp::exciters
