#pragma once

#include <initializer_list>
#include <string_view>
#include <vector>

#include "dsp/core/parameter.hpp"

namespace tutti::test {

using Signal = std::vector<float>;

/// Plays one voice as the engine would, and throws if the voice allocates, frees or locks.
class Player {
 public:
  Player(dsp::Voice& voice, dsp::Interface interface);

  void set(std::string_view parameter, std::initializer_list<float> values);

  /// One signal for each output. `input`, if any, sounds into the first input.
  std::vector<Signal> render(int frames, const Signal& input = {});

  const std::vector<dsp::Notice>& notices() const { return notices_; }

 private:
  dsp::Voice& voice_;
  dsp::Interface interface_;
  std::vector<dsp::Notice> notices_;
};

}  // namespace tutti::test
