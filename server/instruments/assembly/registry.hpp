#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Instrument;
}

namespace tutti::instruments {

/// The name of the field that holds its kind, such as `modal`. Throws an Error if it has none.
std::string kind_of(const proto::Instrument& description);

/// Builds any kind but `library` and `patch`, which are made of others.
Built build_kind(const proto::Instrument& description, const Context& context);

}  // namespace tutti::instruments
