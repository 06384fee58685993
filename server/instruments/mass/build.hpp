#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Mass;
}  // namespace tutti::proto

namespace tutti::instruments {

Built build_mass(const proto::Mass& description, const Context& context);

/// The same, from all of the context that a mass network needs.
Built compile_mass(const proto::Mass& description, double rate, const Progress& progress);

}  // namespace tutti::instruments
