#include <algorithm>

#include "dsp/chaos/gutter.hpp"
#include "dsp/core/random.hpp"

namespace tutti::dsp::chaos {

std::vector<Bank> drawn_banks(uint64_t seed, int oscillators, int filters) {
  Random seeds(seed);
  std::vector<Bank> banks(oscillators);
  for (Bank& bank : banks) {
    Random random(seeds.bits());
    for (int k = 0; k < filters; ++k) bank.push_back({random.logarithmic(50, 2000)});
  }
  return banks;
}

std::vector<Bank> dealt_banks(std::span<const double> frequencies, int oscillators, int filters) {
  const int hands = std::clamp(static_cast<int>(frequencies.size()) / 4, 1, oscillators);
  std::vector<Bank> banks(oscillators);
  for (int i = 0; i < oscillators; ++i) {
    for (size_t k = i % hands; k < frequencies.size() && std::ssize(banks[i]) < filters; k += hands) {
      banks[i].push_back({static_cast<float>(frequencies[k])});
    }
  }
  return banks;
}

}  // namespace tutti::dsp::chaos
