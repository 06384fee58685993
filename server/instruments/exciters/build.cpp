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

class TunedInstrument final : public Instrument {
 public:
  using Instrument::Instrument;

  Revision revise(std::span<const Value> values, const Context& context) const override {
    auto tuning = std::make_unique<exciters::Tuning>();
    if (const std::string& resonator = values.back().text; !resonator.empty()) {
      tuning->modes = context.frequencies(resonator);
    }
    return {nullptr, std::move(tuning)};
  }
};

Built tunable(dsp::Made pitched) {
  dsp::Made exciter = exciters::tuned(std::move(pitched));
  return {std::make_shared<TunedInstrument>(std::move(exciter.interface)), std::move(exciter.voice)};
}

}  // namespace

Built build_noise(const proto::Exciter& description, const Context& context) {
  return plain(exciters::noise(exciter_setup(description, context)));
}
Built build_drops(const proto::Exciter& description, const Context& context) {
  return plain(exciters::drops(exciter_setup(description, context)));
}
Built build_drone(const proto::Exciter& description, const Context& context) {
  return plain(exciters::drone(exciter_setup(description, context)));
}
Built build_bands(const proto::Exciter& description, const Context& context) {
  return plain(exciters::bands(exciter_setup(description, context)));
}
Built build_impulses(const proto::Exciter& description, const Context& context) {
  return tunable(exciters::impulses(exciter_setup(description, context)));
}
Built build_fof_bow(const proto::Exciter& description, const Context& context) {
  return tunable(exciters::fof_bow(exciter_setup(description, context)));
}
Built build_bounce(const proto::Exciter& description, const Context& context) {
  return plain(exciters::bounce(exciter_setup(description, context)));
}
Built build_scrape(const proto::Exciter& description, const Context& context) {
  return plain(exciters::scrape(exciter_setup(description, context)));
}
Built build_waves(const proto::Exciter& description, const Context& context) {
  return plain(exciters::waves(exciter_setup(description, context)));
}

}  // namespace tutti::instruments
