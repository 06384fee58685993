#pragma once

#include <algorithm>
#include <ctime>

namespace tutti::net {

/// One client's share of the control thread. It counts processor time, not messages, since one message may
/// cost a thousand times another, and a busy machine is not the client's fault.
class Share {
 public:
  /// Charges the time until it is destroyed.
  class Meter {
   public:
    explicit Meter(Share& share) : share_(share) {}
    ~Meter() { share_.credit_ -= used(); }
    Meter(const Meter&) = delete;

    double used() const { return seconds(CLOCK_THREAD_CPUTIME_ID) - start_; }

   private:
    Share& share_;
    double start_ = seconds(CLOCK_THREAD_CPUTIME_ID);
  };

  bool available() { return credit() > 0; }
  bool untouched() { return credit() >= burst_seconds; }

 private:
  static constexpr double fraction = 0.2;
  static constexpr double burst_seconds = 0.05;

  static double seconds(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

  double credit() {
    const double now = seconds(CLOCK_MONOTONIC);
    credit_ = std::min(burst_seconds, credit_ + fraction * (now - earned_at_));
    earned_at_ = now;
    return credit_;
  }

  double credit_ = burst_seconds;
  double earned_at_ = seconds(CLOCK_MONOTONIC);
};

}  // namespace tutti::net
