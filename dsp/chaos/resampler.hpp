#pragma once

#include <vector>

namespace tutti::dsp::chaos {

/// A polyphase windowed-sinc converter between two rates, for one channel or eight interleaved ones. Unlike
/// soxr it works sample by sample and never allocates. It is 12 samples of the lower rate late.
class Resampler {
 public:
  static constexpr int wide = 8;

  /// `channels` is 1 or `wide`. No call may read or append more than `longest` frames.
  Resampler(double from, double to, int channels, int longest);

  /// How many frames to append before reading that many.
  int missing(int frames) const;

  /// Room for the caller to write the next frames in.
  float* append(int frames);

  void read(int frames, float* out);
  void reset();

 private:
  int from_;  ///< The two rates in their lowest terms.
  int to_;
  int channels_;
  int taps_;
  int phases_;
  std::vector<float> table_;
  std::vector<float> history_;
  int filled_ = 0;
  int phase_ = 0;  ///< Of the next frame to read, in parts of `to_`.
};

/// The kernels of Resampler: a weighted sum of `taps` frames for each of `frames` windows.
struct Window {
  const float* weights;
  const float* frames;
};
void weigh_mono(const Window* windows, int frames, int taps, float* out);
void weigh_wide(const Window* windows, int frames, int taps, float* out);

}  // namespace tutti::dsp::chaos
