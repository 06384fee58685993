#pragma once

#include "server/instruments/instrument.hpp"

namespace tutti::proto {
class Gutter;
class Chaos;
class AmbiDrum;
class Waveguide;
class ChaoticDrone;
class ChaoticLead;
}  // namespace tutti::proto

namespace tutti::instruments {

Built build_gutter(const proto::Gutter& description, const Context& context);
Built build_chaos(const proto::Chaos& description, const Context& context);
Built build_ambi_drum(const proto::AmbiDrum& description, const Context& context);
Built build_waveguide(const proto::Waveguide& description, const Context& context);
Built build_chaotic_drone(const proto::ChaoticDrone& description, const Context& context);
Built build_chaotic_lead(const proto::ChaoticLead& description, const Context& context);

}  // namespace tutti::instruments
