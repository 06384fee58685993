#pragma once

#include "server/cli/command.hpp"

namespace tutti::cli {

void declare_export(Command program);

}  // namespace tutti::cli
