#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace tutti::control {
class Server;
}

namespace tutti::net {

struct Options {
  int osc_port = 7770;   ///< UDP and TCP. 0 picks a free one.
  int http_port = 7780;  ///< Likewise.
  bool lan = false;      ///< Listen on every interface and announce by mDNS, not on loopback alone.
  std::filesystem::path web_folder;  ///< The web client's files, which are read once.
  std::vector<std::string> origins;  ///< `--allow-origin`: other sites whose pages may use the server.
};

/// Every way into a Server from the network. The thread that calls run() is the control thread.
class Network {
 public:
  /// Opens the ports, or throws an Error that names the one that is busy. `server` must outlive this.
  Network(control::Server& server, Options options);
  ~Network();

  /// Serves, and ticks the server every 2 ms, until SIGINT or SIGTERM.
  void run();

  /// Any thread. Runs `work` on the control thread, and flushes the server after it.
  void post(std::function<void()> work);

  /// Lines that tell people where to join. In LAN mode, `qr_code` adds one drawn for a terminal; it holds the
  /// player key, which the lines never do.
  std::string join_text(bool qr_code) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tutti::net
