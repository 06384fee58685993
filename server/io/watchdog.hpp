#pragma once

#include <memory>
#include <thread>

#include "server/io/notify.hpp"
#include "server/io/stream.hpp"

namespace tutti::io {

/// Owns a running stream, and replaces it when it breaks or stops calling.
class Watchdog {
 public:
  Watchdog(std::unique_ptr<Stream> stream, Feeder& feeder, Notify notify);

 private:
  /// Each returns false if it was stopped first.
  bool await_loss(const std::stop_token& stop);
  bool await_return(const std::stop_token& stop);

  /// Null while the device is not there. Throws an Error if it is there but will not do.
  std::unique_ptr<Stream> reopen() const;

  AudioSettings settings_;
  Feeder& feeder_;
  Notify notify_;
  std::unique_ptr<Stream> stream_;
  std::optional<Patches> patches_;  ///< As they stood while it last ran well, if it has.
  std::jthread thread_;
};

}  // namespace tutti::io
