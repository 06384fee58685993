#include "dsp/chaos/gutter.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "dsp/chaos/resampler.hpp"
#include "plain_gutter.hpp"
#include "tests/support/player.hpp"
#include "tests/support/tones.hpp"

namespace tutti::test {
namespace {

using namespace dsp::chaos;

TEST(Gutter, FollowsItsEquationsOnEveryInstructionSet) {
  // Driven hard enough for the cubic and the arctangent to matter, but not so hard that rounding grows.
  const PlainGutter<double>::Settings settings = {
      .drive = 0.15, .damping = 0.5, .mod = 2, .forcing_rate = 60, .q = 3, .interaction = 2};
  std::vector<Bank> banks = drawn_banks(5, max_oscillators, 5);
  for (Bank& bank : banks) bank.push_back({65, 4});
  banks[2].resize(1);
  banks[6] = drawn_banks(6, 1, max_filters)[0];

  constexpr int frames = 28000;
  constexpr int settled = 24000;
  constexpr int converter_delay = 12;
  std::vector<Signal> expected(banks.size(), Signal(frames));
  PlainGutter<double> plain(banks, settings);
  for (int t = converter_delay; t < frames; ++t) {
    std::array<float, max_oscillators> frame;
    plain.tick(frame.data());
    for (size_t i = 0; i < banks.size(); ++i) expected[i][t] = frame[i];
  }
  ASSERT_GT(peak_of(expected[0]), 0.05);

  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Played played(
        gutter({.rate = 44100}, {banks}),
        {{"drive", 0.15}, {"damping", 0.5}, {"mod", 2}, {"rate", 60}, {"q", 3}, {"interaction", 2}});
    const std::vector<Signal> heard = played.render(frames);
    for (size_t i = 0; i < banks.size(); ++i) {
      EXPECT_LT(largest_difference(Samples(heard[i]).subspan(settled), Samples(expected[i]).subspan(settled)),
                1e-4)
          << hwy::TargetName(target) << ", oscillator " << i + 1;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Gutter, AnInputReplacesTheSine) {
  const Signal tone = sine_of(300 / 48000.0, 24000, 0.5);
  const auto heard = [&](float forcing) {
    Played played(gutter({}, {.banks = {Bank{Filter{300}, Filter{60}}}}));
    played.set({{"drive", 0.1}, {"q", 20}, {"rate", 60}, {"forcing", forcing}});
    const Signal out = played.render(24000, tone)[0];
    const Samples late = Samples(out).last(12000);
    return std::pair(tone_at(late, 60 / 48000.0), tone_at(late, 300 / 48000.0));
  };
  const auto [sine_at_60, sine_at_300] = heard(0);
  const auto [input_at_60, input_at_300] = heard(1);
  EXPECT_GT(sine_at_60, 100 * input_at_60);
  EXPECT_GT(input_at_300, 10 * sine_at_300);
}

TEST(Gutter, GlidesToNewBanks) {
  Played played(gutter({}, {.banks = {Bank{Filter{400}}}}));
  const Signal before = played.render(48000)[0];
  Banks banks(std::vector<Bank>{Bank{Filter{600}}});
  played.receive(banks);
  const Signal after = played.render(48000)[0];
  const Samples late = Samples(after).last(2400);
  EXPECT_GT(tone_at(late, 600 / 48000.0), 0.08);
  EXPECT_LT(tone_at(late, 400 / 48000.0), 0.001);
  const float steepest_sine = peak_of(before) * dsp::two_pi * 600 / 48000;
  EXPECT_LT(largest_step(after), 1.3 * steepest_sine);
}

TEST(Gutter, DrawsBanksEvenlyOverTheOctaves) {
  std::array<int, 4> quarters{};
  for (uint64_t seed = 0; seed < 10; ++seed) {
    for (const Bank& bank : drawn_banks(seed, max_oscillators, max_filters)) {
      for (const Filter& filter : bank)
        ++quarters.at(std::floor(4 * std::log(filter.freq / 50) / std::log(40)));
    }
  }
  for (const int count : quarters) EXPECT_NEAR(count, 480, 60);
}

TEST(Resampler, CarriesASineBetweenRates) {
  for (const auto& [from, to] :
       {std::pair(44100.0, 48000.0), {96000, 44100}, {44100, 8000}, {44100, 47999}}) {
    Resampler resampler(from, to, 1, 1024);
    Signal out(6400);
    int fed = 0;
    for (size_t done = 0; done < out.size(); done += dsp::quantum) {
      const int count = resampler.missing(dsp::quantum);
      float* in = resampler.append(count);
      for (int t = 0; t < count; ++t) in[t] = std::sin(dsp::two_pi * 1000 * fed++ / from);
      resampler.read(dsp::quantum, &out[done]);
    }
    const Samples late = Samples(out).last(4800);
    const std::complex<double> sine = partial_at(late, 1000 / to);
    EXPECT_NEAR(std::abs(sine), 1, 0.001);
    Signal pure(late.size());
    for (size_t t = 0; t < pure.size(); ++t)
      pure[t] = (sine * std::polar(1.0, dsp::two_pi * 1000 * t / to)).real();
    EXPECT_LT(largest_difference(pure, late), 3e-4) << from << " to " << to;
  }
}

}  // namespace
}  // namespace tutti::test
