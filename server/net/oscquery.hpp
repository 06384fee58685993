#pragma once

#include <string>

#include "server/control/address_tree.hpp"
#include "server/net/http.hpp"

namespace tutti::net {

struct HostInfo {
  std::string name;
  int osc_port = 0;
  int http_port = 0;
};

/// Answers an OSCQuery GET (github.com/Vidvox/OSCQueryProposal). Throws an HttpError.
Response answer_query(const Request& request, const control::AddressTree& tree, const HostInfo& host);

}  // namespace tutti::net
