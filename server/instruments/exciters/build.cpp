#include "server/instruments/exciters/build.hpp"

namespace tutti::instruments {

Built build_noise(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_drops(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_drone(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_bands(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_impulses(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_fof_bow(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_bounce(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_scrape(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}
Built build_waves(const proto::Exciter& /*description*/, const Context& /*context*/) {
  throw Error("not built yet");
}

}  // namespace tutti::instruments
