#include "server/exchange/response.hpp"

#include <fmt/core.h>

#include "proto/mode_table.pb.h"

namespace tutti::exchange {

std::string to_csv(const proto::ModeTable& table, solver::Route route) {
  std::string csv = "freq,t60,amplitude\n";
  for (int mode = 0; mode < table.freq_size(); ++mode) {
    csv += fmt::format("{:.9g},{:.7g},{:.7g}\n", table.freq(mode), table.t60(mode),
                       amplitude(table, route, mode));
  }
  return csv;
}

}  // namespace tutti::exchange
