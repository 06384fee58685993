#pragma once

#include <memory>

#include "dsp/core/parameter.hpp"

namespace tutti::dsp {

/// A new voice, with what it shows to the outside.
struct Made {
  Interface interface;
  std::unique_ptr<Voice> voice;
};

}  // namespace tutti::dsp
