#include "server/instruments/chaos/build.hpp"

namespace tutti::instruments {

Built build_gutter(const proto::Gutter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_chaos(const proto::Chaos& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_ambi_drum(const proto::AmbiDrum& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_waveguide(const proto::Waveguide& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_chaotic_drone(const proto::ChaoticDrone& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_chaotic_lead(const proto::ChaoticLead& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}

}  // namespace tutti::instruments
