#pragma once

#include <optional>

#include "server/control/controls.hpp"

namespace tutti::control {

/// The output as a whole: its gain, the speakers' controls, the meters, and shedding work under overload.
class Master {
 public:
  explicit Master(Core& core);

  /// Call it ten times a second.
  void watch_load();
  void fade_out();
  void count_dropped(size_t count) { dropped_ += static_cast<int64_t>(count); }

  /// What a stage saves, by address.
  Settings settings() const;

 private:
  void declare_readings();
  void shed(float keep);
  void send_detail(Frame frame);

  Core& core_;
  Value gain_;
  Value detail_;
  Outbox outbox_;
  std::optional<Controls> speakers_;
  std::vector<Value> speakers_at_start_;

  float keep_ = 1;
  int64_t blocks_ = 0;
  int64_t heavy_blocks_ = 0;
  int64_t light_blocks_ = 0;
  int calm_spells_ = 0;
  int heavy_spells_ = 0;
  int64_t dropped_ = 0;
};

}  // namespace tutti::control
