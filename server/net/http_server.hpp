#pragma once

#include "server/net/channel.hpp"
#include "server/net/http.hpp"
#include "server/net/listener.hpp"

namespace tutti::net {

/// What an HTTP port serves. Either may throw an Error to refuse the request.
struct Routes {
  std::function<void(const Request&, Respond)> answer;
  std::function<Converse(const Request&)> upgrade;  ///< To a WebSocket.
};

/// Answers requests on a connection until it ends or becomes a WebSocket. `routes` must outlive it.
void serve_http(Accepted accepted, const Routes& routes);

}  // namespace tutti::net
