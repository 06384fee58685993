#include "server/instruments/mass/build.hpp"

namespace tutti::instruments {

Built build_mass(const proto::Mass& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}

}  // namespace tutti::instruments
