#pragma once

#include <string>
#include <string_view>

#include "server/solver/table.hpp"

/// A mode table as it is heard from one input at one pickup.
namespace tutti::exchange {

/// `freq,t60,amplitude`, a line a mode.
std::string to_csv(const proto::ModeTable& table, solver::Route route);

/// The modes' levels, and below them their decay times, against frequency.
std::string to_svg(const proto::ModeTable& table, solver::Route route, std::string_view title);

}  // namespace tutti::exchange
