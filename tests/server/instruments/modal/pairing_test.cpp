#include "server/instruments/modal/pairing.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "dsp/core/random.hpp"

namespace tutti::instruments::modal {
namespace {

/// The definition: look at every pair that is left, and take the closest.
std::vector<int> pair_by_search(const std::vector<double>& ours, std::vector<double> theirs, double widest) {
  std::vector<int> partners(ours.size(), nobody);
  while (true) {
    double closest = widest;
    int our = nobody;
    int their = nobody;
    for (int i = 0; i < std::ssize(ours); ++i) {
      for (int j = 0; j < std::ssize(theirs); ++j) {
        if (partners[i] != nobody || ours[i] == 0 || theirs[j] == 0) continue;
        const double ratio = std::max(ours[i] / theirs[j], theirs[j] / ours[i]);
        if (ratio > closest) continue;
        closest = ratio;
        our = i;
        their = j;
      }
    }
    if (our == nobody) return partners;
    partners[our] = their;
    theirs[their] = 0;
  }
}

TEST(Pairing, AgreesWithAnExhaustiveSearch) {
  dsp::Random random(1);
  const auto spectrum = [&] {
    std::vector<double> frequencies(random.bits() % 30);
    for (double& frequency : frequencies)
      frequency = random.uniform() < 0.1 ? 0 : random.logarithmic(20, 20000);
    return frequencies;
  };
  for (int trial = 0; trial < 200; ++trial) {
    const std::vector<double> ours = spectrum();
    const std::vector<double> theirs = spectrum();
    const double widest = random.logarithmic(1.01, 10);
    ASSERT_EQ(pair_nearest(ours, theirs, widest), pair_by_search(ours, theirs, widest)) << "trial " << trial;
  }
}

}  // namespace
}  // namespace tutti::instruments::modal
