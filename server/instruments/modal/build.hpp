#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Modal;
class Modes;
}  // namespace tutti::proto

namespace tutti::instruments {

Built build_modal(const proto::Modal& description, const Context& context);
Built build_modes(const proto::Modes& description, const Context& context);

}  // namespace tutti::instruments
