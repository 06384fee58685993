#pragma once

#include <exception>
#include <functional>

namespace tutti {

/// Thrown through long work whose result nobody wants any more.
struct Cancelled : std::exception {
  const char* what() const noexcept override { return "cancelled"; }
};

/// Long work calls this every few milliseconds with the fraction done. It may throw Cancelled.
using Progress = std::function<void(double fraction)>;

}  // namespace tutti
