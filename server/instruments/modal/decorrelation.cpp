#include "server/instruments/modal/decorrelation.hpp"

#include <cmath>
#include <numeric>

#include "server/instruments/modal/pairing.hpp"

namespace tutti::instruments::modal {
namespace {

/// Speakers whose elevations differ by less than this many degrees are in one ring.
constexpr double ring_gap = 10;

/// The ring of each speaker, from 0 for the lowest.
std::vector<int> rings_of(std::span<const dsp::Direction> speakers) {
  std::vector<double> elevations;
  for (const dsp::Direction& speaker : speakers) elevations.push_back(speaker.elevation);
  const std::vector<int> order = rising_order(elevations);
  std::vector<int> rings(speakers.size());
  for (size_t i = 1; i < order.size(); ++i) {
    rings[order[i]] =
        rings[order[i - 1]] + (elevations[order[i]] - elevations[order[i - 1]] >= ring_gap ? 1 : 0);
  }
  return rings;
}

std::vector<double> energies_of(const Table& table) {
  std::vector<double> energies = powers(table.pickups);
  const std::vector<double> driven = powers(std::span(table.sources).first(table.inputs));
  for (size_t m = 0; m < energies.size(); ++m) energies[m] *= driven[m] * ringing_energy(table.modes[m]);
  return energies;
}

/// The band of each mode. Each band takes its part of the energy that those below it have left.
std::vector<int> equal_bands(std::span<const double> frequencies, std::span<const double> energies,
                             int count) {
  std::vector<int> bands(frequencies.size());
  double left = std::accumulate(energies.begin(), energies.end(), 0.0);
  double taken = 0;
  int band = 0;
  for (const int m : rising_order(frequencies)) {
    if (band + 1 < count && taken > 0 && taken + energies[m] / 2 >= left / (count - band)) {
      left -= taken;
      taken = 0;
      ++band;
    }
    bands[m] = band;
    taken += energies[m];
  }
  return bands;
}

std::vector<int> bands_between(std::span<const double> frequencies, std::span<const double> crossovers) {
  std::vector<int> bands;
  for (const double frequency : frequencies) {
    bands.push_back(static_cast<int>(std::ranges::upper_bound(crossovers, frequency) - crossovers.begin()));
  }
  return bands;
}

// Both kinds of place lie a little off the object's symmetries, where two pickups would hear the same levels.

std::vector<solver::Place> along_a_line(std::span<const dsp::Direction> speakers, int object) {
  std::vector<double> rightward;
  for (const dsp::Direction& speaker : speakers) rightward.push_back(-std::remainder(speaker.azimuth, 360));
  std::vector<solver::Place> places(speakers.size());
  double rank = 0.5;
  for (const int k : rising_order(rightward)) places[k] = {object, 0.031 + 0.877 * rank++ / places.size()};
  return places;
}

std::vector<solver::Place> over_a_surface(std::span<const dsp::Direction> speakers, int object) {
  const double lowest = std::ranges::min(speakers, {}, &dsp::Direction::elevation).elevation;
  std::vector<solver::Place> places;
  for (const dsp::Direction& speaker : speakers) {
    const double radius = 0.39 * (90 - speaker.elevation) / (90 - std::min(lowest, 0.0));
    const double angle = speaker.azimuth * dsp::radians_per_degree;
    places.push_back({object, 0.463 - radius * std::sin(angle), 0.529 - radius * std::cos(angle)});
  }
  return places;
}

}  // namespace

std::vector<solver::Place> Decorrelation::places(const solver::Network& network, int object) const {
  return network.objects[object].dimensions() == 1 ? along_a_line(speakers, object)
                                                   : over_a_surface(speakers, object);
}

void Decorrelation::share_out(Table& table) const {
  if (!deals && !heights) return;
  const std::vector<double> frequencies = frequencies_of(table.modes);
  const std::vector<double> energies = energies_of(table);
  const std::vector<int> rings = heights ? rings_of(speakers) : std::vector<int>(speakers.size());
  const int ring_count = std::ranges::max(rings) + 1;
  const int band_count = crossovers.empty() ? ring_count : static_cast<int>(crossovers.size()) + 1;
  const std::vector<int> bands = crossovers.empty() ? equal_bands(frequencies, energies, band_count)
                                                    : bands_between(frequencies, crossovers);
  // Both scales are stretched to one length, so that a piece for three rings can be rehearsed on fewer.
  const auto carries = [&](int ring, int band) {
    return ring * band_count < (band + 1) * ring_count && band * ring_count < (ring + 1) * band_count;
  };

  for (Port& pickup : table.pickups) pickup.muted.assign(frequencies.size(), true);
  std::vector<double> loads(speakers.size());
  std::vector<int> order = rising_order(energies);
  std::ranges::reverse(order);
  // From the loudest down, each mode goes to the speaker that has least so far.
  for (const int m : order) {
    int least = nobody;
    for (int k = 0; k < std::ssize(speakers); ++k) {
      if (!carries(rings[k], bands[m])) continue;
      if (!deals) table.pickups[k].muted[m] = false;
      if (least == nobody || loads[k] < loads[least]) least = k;
    }
    table.pickups[least].muted[m] = false;
    loads[least] += energies[m];
  }
  for (Port& pickup : table.pickups) pickup.gains = pickup.mask(std::move(pickup.gains));
}

}  // namespace tutti::instruments::modal
