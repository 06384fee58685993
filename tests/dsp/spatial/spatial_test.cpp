#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "dsp/core/random.hpp"
#include "dsp/spatial/ambix.hpp"
#include "dsp/spatial/dbap.hpp"
#include "dsp/spatial/speaker_stage.hpp"
#include "dsp/spatial/vbap.hpp"
#include "tests/support/player.hpp"
#include "tests/support/tones.hpp"

namespace tutti::dsp::spatial {
namespace {

using Gains = std::vector<float>;
using Speakers = std::vector<Direction>;

Gains gains_of(const Panner& panner, size_t count, Direction source, double spread = 0) {
  Gains gains(count);
  panner.pan(source, spread, gains);
  return gains;
}

Direction anywhere(Random& random) {
  return {180 * random.bipolar(), std::asin(random.bipolar()) / radians_per_degree};
}

Speakers rings(int each, std::initializer_list<double> elevations) {
  Speakers speakers;
  for (const double elevation : elevations) {
    for (int k = 0; k < each; ++k) speakers.push_back({360.0 * k / each, elevation});
  }
  return speakers;
}

/// Regular rigs, lopsided ones, and seeded heaps of speakers that no one would hang.
std::vector<Speakers> rigs() {
  std::vector<Speakers> all{{{0}},
                            {{30}, {-30}},
                            {{90}, {-90}},
                            {{0, 90}, {0, -90}},
                            {{0, 0}, {0, 45}, {0, 90}},
                            {{30}, {-30}, {0}, {110}, {-110}},
                            rings(8, {0}),
                            rings(4, {40}),
                            rings(4, {-35, 35}),
                            rings(8, {0, 30, 60}),
                            rings(32, {-20, 0, 25, 55})};
  Random random(1);
  for (int count = 2; count < 30; ++count) {
    Speakers& speakers = all.emplace_back(count);
    for (Direction& speaker : speakers) speaker = anywhere(random);
  }
  return all;
}

TEST(Vbap, ASourceAtASpeakerUsesThatSpeakerAlone) {
  for (const Speakers& rig : rigs()) {
    const Vbap vbap(rig);
    for (size_t k = 0; k < rig.size(); ++k) {
      Gains alone(rig.size());
      alone[k] = 1;
      ASSERT_EQ(gains_of(vbap, rig.size(), rig[k]), alone) << "speaker " << k << " of " << rig.size();
    }
  }
}

TEST(Vbap, KeepsItsPowerAndPolarityAnywhereOnAnyRig) {
  Random random(2);
  for (const Speakers& rig : rigs()) {
    const Vbap vbap(rig);
    for (int trial = 0; trial < 300; ++trial) {
      Direction source = anywhere(random);
      if (trial % 3 == 0) source.distance = 1 + random.bipolar();
      const Gains gains = gains_of(vbap, rig.size(), source, trial % 2 * std::abs(random.bipolar()));
      ASSERT_NEAR(test::energy_of(gains), 1, 1e-5);
      ASSERT_GE(std::ranges::min(gains), 0);
    }
  }
}

TEST(Vbap, FollowsTheTangentLawBetweenAPair) {
  const Vbap vbap(Speakers{{30}, {-30}});
  for (const double azimuth : {-25.0, -10.0, 0.0, 17.0}) {
    const Gains gains = gains_of(vbap, 2, {azimuth});
    EXPECT_NEAR((gains[0] - gains[1]) / (gains[0] + gains[1]),
                std::tan(azimuth * radians_per_degree) / std::tan(30 * radians_per_degree), 1e-6);
  }
}

TEST(Vbap, GainsOnADomePointAtTheSource) {
  const Speakers dome = rings(8, {0, 30, 60});
  const Vbap vbap(dome);
  Random random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    const Direction source{180 * random.bipolar(), 90 * std::abs(random.bipolar())};
    const Gains gains = gains_of(vbap, dome.size(), source);
    Cartesian sum;
    for (size_t k = 0; k < dome.size(); ++k) sum = sum + unit_vector(dome[k]) * gains[k];
    ASSERT_NEAR(dot(sum, unit_vector(source)) / std::sqrt(dot(sum, sum)), 1, 1e-9);
  }
}

TEST(Vbap, NoGainJumpsOnASpiralFromUnderTheFloorToTheTop) {
  for (const Speakers& rig : {rings(8, {0}), rings(8, {0, 30, 60}), Speakers{{30}, {-30}}}) {
    const Vbap vbap(rig);
    for (const double spread : {0.0, 0.3}) {
      Gains last = gains_of(vbap, rig.size(), {0, -90}, spread);
      for (int step = 1; step <= 18'000; ++step) {
        const Gains gains = gains_of(vbap, rig.size(), {step * 0.2, step * 0.01 - 90}, spread);
        for (size_t k = 0; k < rig.size(); ++k) ASSERT_NEAR(gains[k], last[k], 0.02) << step;
        last = gains;
      }
    }
  }
}

TEST(Vbap, FullSpreadAndTheMiddleOfTheRoomAreAllRound) {
  const Vbap vbap(rings(8, {0}));
  for (const float gain : gains_of(vbap, 8, {45}, 1)) EXPECT_NEAR(gain, std::sqrt(1.0 / 8), 1e-6);
  for (const float gain : gains_of(vbap, 8, {10, 0, 0})) EXPECT_NEAR(gain, std::sqrt(1.0 / 8), 1e-6);
}

TEST(Dbap, FallsByTheRolloffForADoubledDistance) {
  const Speakers line{{90, 0, 3}, {-90, 0, 3}};
  for (const double rolloff : {3.0, 6.0}) {
    const Gains gains = gains_of(Dbap(line, rolloff, 0), 2, {90, 0, 1.0 / 3});
    EXPECT_NEAR(20 * std::log10(gains[0] / gains[1]), rolloff, 1e-3);
    EXPECT_NEAR(test::energy_of(gains), 1, 1e-6);
  }
  EXPECT_EQ(gains_of(Dbap(line, 6, 0), 2, {90}), (Gains{1, 0}));
  // A blur of 8 makes the distances 0 and 6 into 8 and 10.
  const Gains blurred = gains_of(Dbap(line, 20 * std::log10(2.0), 8), 2, {90});
  EXPECT_NEAR(blurred[1] / blurred[0], 0.8, 1e-5);
}

TEST(Ambix, IsTheSchmidtSeminormalisedHarmonicsInAcnOrder) {
  Random random(4);
  for (int trial = 0; trial < 100; ++trial) {
    const Direction source = anywhere(random);
    const Gains gains = gains_of(Ambix(), 16, source);
    for (int n = 0; n <= 3; ++n) {
      for (int m = -n; m <= n; ++m) {
        const int size = std::abs(m);
        const double weight =
            std::sqrt((m == 0 ? 1 : 2) * std::tgamma(n - size + 1) / std::tgamma(n + size + 1));
        const double angle = size * source.azimuth * radians_per_degree;
        const double legendre = std::assoc_legendre(n, size, std::sin(source.elevation * radians_per_degree));
        ASSERT_NEAR(gains[n * n + n + m], weight * legendre * (m < 0 ? std::sin(angle) : std::cos(angle)),
                    1e-6);
      }
    }
  }
}

TEST(Binaural, IsAConvolutionOnEveryInstructionSetAndBlockLength) {
  Random random(5);
  const auto noise = [&](size_t length) {
    test::Signal signal(length);
    for (float& sample : signal) sample = random.bipolar();
    return signal;
  };
  const Rig rig{.buses = {{Rig::Channel::Role::speaker}}, .ears = {{noise(150), noise(150)}}};
  // The pause is long enough to put the channel to sleep.
  test::Signal input = noise(1500);
  std::fill_n(input.begin() + 300, 700, 0.F);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const auto stage = make_speaker_stage(rig);
    test::Player player(*stage, speaker_interface(rig));
    for (int start = 0, length = 1; start + length <= std::ssize(input); start += length, length += 7) {
      const auto heard = player.render(length, {input.begin() + start, input.begin() + start + length});
      for (int i = 0; i < length; ++i) {
        double left = 0;
        double right = 0;
        for (int tap = 0; tap < std::min(150, start + i + 1); ++tap) {
          left += rig.ears[0].left[tap] * input[start + i - tap];
          right += rig.ears[0].right[tap] * input[start + i - tap];
        }
        ASSERT_NEAR(heard[0][i], left, 1e-4) << hwy::TargetName(target);
        ASSERT_NEAR(heard[1][i], right, 1e-4) << hwy::TargetName(target);
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(SpeakerStage, BassManagementSplitsAtMinusSixDecibelsAndSumsFlat) {
  using Role = Rig::Channel::Role;
  const Rig rig{.buses = {{Role::speaker}, {Role::subwoofer}}, .crossover = 100, .bass_management = true};
  for (const double frequency : {25.0, 100.0, 400.0}) {
    const test::Signal tone = test::sine_of(frequency / rig.rate, 24'000);
    const auto stage = make_speaker_stage(rig);
    const auto heard = test::Player(*stage, speaker_interface(rig)).render(24'000, tone);
    float bass = 0;
    float sum = 0;
    for (size_t i = 12'000; i < tone.size(); ++i) {
      bass = std::max(bass, heard[1][i]);
      sum = std::max(sum, heard[0][i] + heard[1][i]);
    }
    EXPECT_NEAR(bass, 1 / (1 + std::pow(frequency / 100, 4)), 1e-3);
    EXPECT_NEAR(sum, 1, 1e-3);
  }
}

}  // namespace
}  // namespace tutti::dsp::spatial
