#include "server/cli/command.hpp"

namespace tutti::cli {

void declare_compile(Command /*program*/) {}

}  // namespace tutti::cli
