#pragma once

#include <functional>
#include <vector>

#include "server/instruments/mass/workbench.hpp"

namespace tutti::instruments::mass {

/// Plays the network briefly, striking each input and sweeping it through its range, and returns for each
/// output the gain at which that peaks near -8 dBFS. `working` is called often, and may throw.
std::vector<double> measure_gains(const Workbench& bench, const std::function<void()>& working);

}  // namespace tutti::instruments::mass
