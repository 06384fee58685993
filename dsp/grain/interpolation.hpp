#pragma once

#include <array>

namespace tutti::dsp::grain {

/// A four-point cubic, fitted to keep the images of a twice oversampled signal 64 dB down. Hermite's cubic
/// leaves them at about 35 dB. In return it dulls the treble, which a Sound makes up for in advance.
///
/// At z from the middle of samples a b c d, the value is the sum over k of
/// z^k · (inner · (c ± b) + outer · (d ± a)), with + for even k and - for odd.
struct CubicTerm {
  float inner;
  float outer;
};
inline constexpr std::array<CubicTerm, 4> cubic{{{0.46047491F, 0.03950601F},
                                                 {0.49478278F, 0.16990897F},
                                                 {-0.24771155F, 0.24794055F},
                                                 {-0.40749517F, 0.13178355F}}};

/// The cubic's gain at a frequency in cycles a sample.
double cubic_gain(double frequency);

}  // namespace tutti::dsp::grain
