#pragma once

#include <complex>
#include <string>
#include <string_view>

namespace tutti::proto {
class ModeTable;
}

/// A mode table as it is heard from one input at one pickup.
namespace tutti::exchange {

/// Indices into the table's ports.
struct Route {
  int input = 0;
  int pickup = 0;
};

std::complex<double> residue(const proto::ModeTable& table, Route route, int mode);
double amplitude(const proto::ModeTable& table, Route route, int mode);

/// `freq,t60,amplitude`, a line a mode.
std::string to_csv(const proto::ModeTable& table, Route route);

/// The modes' levels, and below them their decay times, against frequency.
std::string to_svg(const proto::ModeTable& table, Route route, std::string_view title);

}  // namespace tutti::exchange
