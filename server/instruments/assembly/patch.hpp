#pragma once

#include "server/instruments/assembly/assembler.hpp"

namespace tutti::proto {
class Patch;
}

namespace tutti::instruments {

/// Assembles each of its voices and joins them into one. Throws a FieldError.
Assembly assemble_patch(const proto::Patch& description, const std::string& name, Assembler& assembler);

}  // namespace tutti::instruments
