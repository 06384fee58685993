#pragma once

#include <filesystem>
#include <memory>

#include "dsp/core/direction.hpp"
#include "dsp/spatial/binaural.hpp"

struct MYSOFA_EASY;

namespace tutti::instruments {

/// A listener's head-related impulse responses, from a SOFA file.
class Head {
 public:
  /// An empty path is libmysofa's default. Throws an Error that names the file.
  Head(const std::filesystem::path& sofa, double rate);

  /// Those of the nearest measured direction. A speaker in front keeps its power, summed over both ears.
  dsp::spatial::Ears ears(dsp::Direction speaker) const;

 private:
  std::unique_ptr<MYSOFA_EASY, void (*)(MYSOFA_EASY*)> file_;
  int length_ = 0;
  float gain_ = 1;
};

}  // namespace tutti::instruments
