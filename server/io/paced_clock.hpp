#pragma once

#include <thread>

#include "server/io/feeder.hpp"

namespace tutti::io {

/// Runs the engine in step with the steady clock, with no device, for as long as it lives.
class PacedClock {
 public:
  PacedClock(Feeder& feeder, int rate, int block);

 private:
  std::jthread thread_;
};

}  // namespace tutti::io
