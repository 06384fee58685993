#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Grain;
}  // namespace tutti::proto

namespace tutti::instruments {

Built build_grain(const proto::Grain& description, const Context& context);

}  // namespace tutti::instruments
