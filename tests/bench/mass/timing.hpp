#pragma once

#include <array>
#include <cstdio>
#include <ctime>
#include <string>

inline constexpr int bench_rate = 48000;
inline constexpr int bench_block = 64;

/// Plays for SECONDS, prints the processor time that took, and saves the last samples as raw floats.
template <typename Play>
int time_playing(const char* seconds, const char* path, Play play) {
  std::array<float, 1 << 15> last{};
  const auto frames = static_cast<size_t>(std::stod(seconds) * bench_rate);
  const std::clock_t start = std::clock();
  for (size_t done = 0; done < frames; done += bench_block) play(&last[done % last.size()]);
  std::printf("%f\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);

  std::FILE* file = std::fopen(path, "wb");
  if (!file) return 1;
  std::fwrite(last.data(), sizeof(float), last.size(), file);
  return std::fclose(file);
}
