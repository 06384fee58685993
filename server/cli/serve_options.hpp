#pragma once

#include <string>
#include <vector>

#include "server/cli/house.hpp"

namespace tutti::cli {

struct ServeOptions : HouseOptions {
  std::string stage;
  bool play = false;
  bool resume = false;
  std::vector<std::string> mappings;

  std::string audio = "auto";
  std::string device;
  int inputs = 0;
  std::string midi = "auto";
  std::vector<std::string> midi_ports;

  int osc_port = 7770;
  int http_port = 7780;
  bool lan = false;
  std::string key;
  std::string player_key;
  std::vector<std::string> origins;
  double player_timeout = 120;

  std::string record;
  std::string log;
  bool verbose = false;
};

/// Runs until SIGINT or SIGTERM.
void serve(ServeOptions options);

}  // namespace tutti::cli
