#pragma once

namespace tutti::net {

/// One client's share of the control thread. It counts processor time, not messages, since one message may
/// cost a thousand times another, and a busy machine is not the client's fault.
class Share {
 public:
  /// Charges the time until it is destroyed.
  class Meter {
   public:
    explicit Meter(Share& share);
    ~Meter() { share_.credit_ -= used(); }
    Meter(const Meter&) = delete;

    double used() const;

   private:
    Share& share_;
    double started_;
    double cpu_before_;
  };

  bool available() { return credit() > 0; }
  bool untouched() { return credit() >= burst_seconds; }

 private:
  static constexpr double fraction = 0.2;
  static constexpr double burst_seconds = 0.05;

  double credit();

  double credit_ = burst_seconds;
  double earned_at_ = 0;
};

}  // namespace tutti::net
