#include "server/instruments/exciters/build.hpp"

#include "dsp/exciters/exciters.hpp"
#include "proto/exciters.pb.h"
#include "server/base/limits.hpp"

namespace tutti::instruments {
namespace {

namespace exciters = dsp::exciters;

exciters::Setup exciter_setup(const proto::Exciter& description, const Context& context) {
  const double outputs = description.has_outputs() ? description.outputs() : 2;
  return {context.rate, context.seed,
          static_cast<int>(require_range("outputs", outputs, 1, limits::channels))};
}

Built plain(exciters::Exciter exciter) {
  return {std::make_shared<Instrument>(std::move(exciter.interface)), std::move(exciter.voice)};
}

}  // namespace

Built build_noise(const proto::Exciter& description, const Context& context) {
  return plain(exciters::noise(exciter_setup(description, context)));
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
