#pragma once

#include <string>

namespace tutti::cli {

/// Writes a line to stderr. Any thread.
void say(const std::string& line);

/// Shows how far long work is, if stderr is a terminal and the work takes long enough to wonder.
class ProgressLine {
 public:
  explicit ProgressLine(std::string label);
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  void show(double fraction);

 private:
  std::string label_;
  bool terminal_;
  bool drawn_ = false;
  double next_;
};

}  // namespace tutti::cli
