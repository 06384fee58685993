#include "server/cli/terminal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "server/engine/realtime.hpp"

namespace tutti::cli {

void say(const std::string& line) { std::fputs(("tutti: " + line + "\n").c_str(), stderr); }

ProgressLine::ProgressLine(std::string label)
    : label_(std::move(label)),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_(engine::steady_seconds() + 0.3) {}

ProgressLine::~ProgressLine() {
  if (drawn_) std::fputs("\r\033[K", stderr);
}

void ProgressLine::show(double fraction) {
  if (!terminal_ || engine::steady_seconds() < next_) return;
  next_ = engine::steady_seconds() + 0.1;
  drawn_ = true;
  constexpr int width = 30;
  fraction = std::clamp(fraction, 0.0, 1.0);
  const std::string bar(static_cast<size_t>(fraction * width), '#');
  std::fputs(fmt::format("\r\033[K{} [{:<{}}] {:.0f}%\r", label_, bar, width, 100 * fraction).c_str(),
             stderr);
}

}  // namespace tutti::cli
