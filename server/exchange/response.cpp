#include "server/exchange/response.hpp"

#include <fmt/core.h>

#include "proto/mode_table.pb.h"

namespace tutti::exchange {

std::complex<double> residue(const proto::ModeTable& table, Route route, int mode) {
  const auto gain = [&](const proto::ModeTable::Port& port) {
    return std::complex(port.real(mode), port.imag(mode));
  };
  return gain(table.inputs(route.input)) * gain(table.pickups(route.pickup));
}

double amplitude(const proto::ModeTable& table, Route route, int mode) {
  return 2 * std::abs(residue(table, route, mode));
}

std::string to_csv(const proto::ModeTable& table, Route route) {
  std::string csv = "freq,t60,amplitude\n";
  for (int mode = 0; mode < table.freq_size(); ++mode) {
    csv += fmt::format("{:.9g},{:.7g},{:.7g}\n", table.freq(mode), table.t60(mode),
                       amplitude(table, route, mode));
  }
  return csv;
}

}  // namespace tutti::exchange
