#include <gmock/gmock.h>

#include <cmath>

#include "rig.hpp"

namespace tutti::test {
namespace {

using testing::ElementsAre;

/// A mass let go inside a simple device's reach, sample by sample.
std::vector<double> approach(const std::string& friction) {
  Rig rig(R"("points": [{"name": "p", "m": 2, "x": 0.5}], "outputs": [{"points": ["p"], "gain": 1}],
    "sticks": [{"from": "p", "to": "ground", "k": 0.02, "s": 1)" +
          friction + "}]");
  std::vector<double> path;
  for (int i = 0; i < 200; ++i) {
    rig.step();
    path.push_back(rig.position("p"));
  }
  return path;
}

TEST(SimpleStick, IsCriticallyDampedByEquationOne) {
  // The double pole lies at 1 - sqrt(k / m).
  const std::vector<double> path = approach("");
  for (int n = 1; n <= 100; ++n) EXPECT_NEAR(path[n - 1], 0.5 * (1 + 0.1 * n) * std::pow(0.9, n), 1e-7);

  const double critical = 2 * std::sqrt(0.02 * 2) - 0.02;
  const std::vector<double> less = approach(with(R"(, "z": $)", {0.95 * critical}));
  const std::vector<double> more = approach(with(R"(, "z": $)", {1.05 * critical}));
  EXPECT_LT(*std::min_element(less.begin(), less.end()), 0);
  EXPECT_GT(more[100], 2 * path[100]);
}

TEST(SimpleStick, LeavesAloneWhatIsOutOfReachOnEitherSide) {
  for (const double side : {-1, 1}) {
    Rig rig(
        with(R"("points": [{"name": "p", "x": $, "velocity": $}], "outputs": [{"points": ["p"], "gain": 1}],
      "sticks": [{"from": "p", "to": "ground", "k": 0.1, "s": 1}])",
             {1.01 * side, 0.001 * side}));
    rig.play(0.1);
    EXPECT_NEAR(rig.position("p"), side * (1.01 + 4.41), 1e-6);
    EXPECT_THAT(rig.notices(), ElementsAre());
  }
}

TEST(CompleteStick, BreaksAtTheDistanceOfEquationTwo) {
  for (const double rate : {44100, 96000}) {
    for (const double link_k : {0.005, 0.02, 0.05}) {
      Rig rig(
          with(
              R"("points": [{"name": "p", "m": 1e9, "velocity": 2e-5}], "outputs": [{"points": ["p"], "gain": 1}],
        "sticks": [{"name": "glue", "type": "complete", "from": "p", "to": "ground", "k": 0.04, "s": 0.1,
                    "linkK": $, "carrierM": 0.1}])",
              {link_k}),
          rate);
      while (rig.notices().size() < 2 && rig.position("p") < 2) rig.play(0.001);
      EXPECT_THAT(rig.notices(), ElementsAre("stuck glue", "broken glue"));
      EXPECT_NEAR(rig.position("p") / (0.1 * (0.04 + 2 * link_k) / link_k), 1, 0.02) << link_k;
    }
  }
}

/// Two strings at rest, joined by a complete device whose carriers a heavy hammer strikes.
double noise_of_a_break(double hammer_speed) {
  Rig rig(with(R"("points": [{"name": "hammer", "m": 1e6, "x": $, "velocity": $}],
    "bodies": [{"name": "a", "shape": "open-string", "masses": 8, "k": 0.1}, {"name": "b", "shape": "open-string", "masses": 8, "k": 0.1}],
    "sticks": [{"name": "glue", "type": "complete", "from": "a.8", "to": "b.8", "k": 0.02, "s": 0.1, "linkK": 0.02}],
    "links": [{"type": "contact", "from": "hammer", "to": "glue.1", "k": 0.1}, {"type": "contact", "from": "hammer", "to": "glue.2", "k": 0.1}],
    "outputs": [{"points": ["a.4", "b.4"], "gain": 1}])",
               {1000.5 * hammer_speed, -hammer_speed}));
  const double noise = peak_of(rig.play(0.2));
  EXPECT_EQ(rig.notices().front(), "stuck glue");
  EXPECT_EQ(rig.notices().back(), "broken glue");
  return noise;
}

TEST(CompleteStick, BreaksSilentlyIfItsCarriersLeaveInOneStep) {
  EXPECT_EQ(noise_of_a_break(1), 0);
  EXPECT_GT(noise_of_a_break(0.05), 0.01);
}

TEST(CompleteStick, IsPartedAndJoinedByTriggers) {
  Rig rig(
      R"("bodies": [{"name": "a", "shape": "open-string", "masses": 8, "k": 0.1}, {"name": "b", "shape": "open-string", "masses": 8, "k": 0.1}],
    "sticks": [{"name": "glue", "type": "complete", "from": "a.8", "to": "b.8", "k": 0.02, "s": 10, "linkK": 0.02}],
    "inputs": [{"name": "hit", "points": ["a.2"]}], "outputs": [{"points": ["b.4"], "gain": 1}])");
  rig.play(0.02);
  rig.set("glue/part");
  rig.set("strike");
  EXPECT_EQ(peak_of(rig.play(0.1)), 0);
  rig.set("glue/join");
  EXPECT_GT(peak_of(rig.play(0.1)), 0.01);
  EXPECT_THAT(rig.notices(), ElementsAre("stuck glue", "broken glue", "stuck glue"));
}

TEST(CompleteStick, ObeysATriggerThatFollowsARestart) {
  Rig rig(R"("points": [{"name": "p", "type": "oscillator", "pitch": 100, "x": 0.01}],
    "sticks": [{"name": "glue", "type": "complete", "from": "p", "to": "ground", "k": 0.02, "s": 1, "linkK": 0.02}],
    "outputs": [{"points": ["p"], "gain": 1}])");
  rig.play(0.02);
  rig.set("restart");
  rig.set("glue/part");
  rig.play(0.05);
  EXPECT_THAT(rig.notices(), ElementsAre("stuck glue", "broken glue"));
}

TEST(MassNotices, AlternateAtABoundedRateAndEndTrue) {
  Rig rig(R"("points": [{"name": "p", "type": "oscillator", "pitch": 3000, "decay": 3, "x": 1}],
    "links": [{"name": "buzz", "type": "contact", "from": "p", "to": "ground", "s": -0.1, "k": 1e-4}],
    "outputs": [{"points": ["p"], "gain": 1}])");
  rig.play(1.5);
  const std::vector<std::string> notices = rig.notices();
  EXPECT_GT(notices.size(), 100);
  EXPECT_LE(notices.size(), 204) << "it buzzes for a second";
  for (size_t i = 0; i < notices.size(); ++i)
    ASSERT_EQ(notices[i], i % 2 == 0 ? "stuck buzz" : "broken buzz");
  EXPECT_EQ(notices.back(), "broken buzz");
}

}  // namespace
}  // namespace tutti::test
