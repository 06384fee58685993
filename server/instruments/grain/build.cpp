#include "server/instruments/grain/build.hpp"

namespace tutti::instruments {

Built build_grain(const proto::Grain& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}

}  // namespace tutti::instruments
