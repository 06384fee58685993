#pragma once

#include "server/net/channel.hpp"
#include "server/net/listener.hpp"

namespace tutti::net {

/// Carries packets over a connection until it ends, in the framing that the peer begins with.
void serve_tcp(Accepted accepted, const Converse& converse);

}  // namespace tutti::net
