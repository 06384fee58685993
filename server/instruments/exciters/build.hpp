#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Exciter;
}  // namespace tutti::proto

namespace tutti::instruments {

Built build_noise(const proto::Exciter& description, const Context& context);
Built build_drops(const proto::Exciter& description, const Context& context);
Built build_drone(const proto::Exciter& description, const Context& context);
Built build_bands(const proto::Exciter& description, const Context& context);
Built build_impulses(const proto::Exciter& description, const Context& context);
Built build_fof_bow(const proto::Exciter& description, const Context& context);
Built build_bounce(const proto::Exciter& description, const Context& context);
Built build_scrape(const proto::Exciter& description, const Context& context);
Built build_waves(const proto::Exciter& description, const Context& context);

}  // namespace tutti::instruments
