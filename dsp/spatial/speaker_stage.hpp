#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dsp/core/parameter.hpp"
#include "dsp/spatial/binaural.hpp"

namespace tutti::dsp::spatial {

/// What lies between the buses and the device. Bus k feeds channel k.
struct Rig {
  struct Channel {
    enum class Role { unused, speaker, subwoofer };

    Role role = Role::unused;  ///< An unused channel carries only what is sent straight to it.
    std::string name;
    float trim = 0;  ///< In decibels; a parameter.
    float gain = 1;  ///< For the distance; fixed.
    int delay = 0;   ///< In frames.
  };

  static constexpr float lowest_trim = -60;
  static constexpr float highest_trim = 20;

  double rate = 48000;
  std::vector<Channel> buses;
  int outputs = 2;  ///< Those past the buses are silent.
  double crossover = 100;
  bool bass_management = false;
  std::vector<Ears> ears;  ///< One for each bus, to mix them into the first two outputs; or none.
};

Interface speaker_interface(const Rig& rig);

/// A channel with no trim, delay or crossover passes unchanged, bit for bit.
std::unique_ptr<Voice> make_speaker_stage(const Rig& rig);

}  // namespace tutti::dsp::spatial
