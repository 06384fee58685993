#include "server/instruments/modal/build.hpp"

namespace tutti::instruments {

Built build_modal(const proto::Modal& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_modes(const proto::Modes& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}

}  // namespace tutti::instruments
