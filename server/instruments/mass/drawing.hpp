#pragma once

#include "server/instruments/instrument.hpp"
#include "server/instruments/mass/workbench.hpp"

namespace tutti::instruments::mass {

/// Chooses the points to show, thinning out large bodies, and writes them to Network::shown.
Sketch draw(Workbench& bench);

}  // namespace tutti::instruments::mass
