#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Mass;
}  // namespace tutti::proto

namespace tutti::instruments {

Built build_mass(const proto::Mass& description, const Context& context);

}  // namespace tutti::instruments
