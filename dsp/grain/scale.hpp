#pragma once

#include <span>

namespace tutti::dsp::grain {

enum class Scale { off, chromatic, major, minor, pentatonic, whole_tone, harmonics, modes };

/// The pitch of the scale that is nearest to `frequency`. `modes` rise; without any, that scale is `off`.
double nearest_pitch(double frequency, Scale scale, double key, std::span<const double> modes);

}  // namespace tutti::dsp::grain
