#pragma once

namespace tutti::test {

/// Counts this thread's allocations, frees and mutex locks for as long as it lives.
class RealtimeWatch {
 public:
  RealtimeWatch();
  ~RealtimeWatch();
  RealtimeWatch(const RealtimeWatch&) = delete;
  RealtimeWatch& operator=(const RealtimeWatch&) = delete;

  int violations() const { return violations_; }

 private:
  int violations_ = 0;
};

}  // namespace tutti::test
