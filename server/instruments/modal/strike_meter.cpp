#include "server/instruments/modal/strike_meter.hpp"

#include <cmath>
#include <utility>

#include "dsp/core/voice.hpp"

namespace tutti::instruments::modal {

using dsp::modal::Mallet;
using dsp::modal::ModeBank;

/// A stretch of the ringing, in seconds. One that starts in the middle lets the mallets' filters settle.
struct StrikeMeter::Excerpt {
  double start;
  double settle;
  double length;
};

StrikeMeter::StrikeMeter(std::span<const Mode> modes, double softest, double rate)
    : modes_(modes), rate_(rate), bank_(modes, {}, softest, rate) {
  bank_.reserve({0, most_listeners}, {0, most_listeners});
  for (size_t h = 0; h < corners_.size(); ++h) {
    corners_[h] = Mallet::corner(dsp::modal::StrikeLevels::hardness_of(h), softest);
  }
}

// It listens to the attack, and then to ever later excerpts until the sound is clearly dying.
StrikeMeter::Peaks StrikeMeter::measure(const Gains& source, std::span<const Row> listeners) {
  Peaks highest = listen(source, listeners, {0, 0, 0.06});
  for (const double start : {0.1, 0.25, 0.6, 1.2, 2.5, 5.0, 10.0}) {
    const Peaks peaks = listen(source, listeners, {start, 0.015, 0.045});
    bool dying = true;
    for (size_t h = 0; h < peaks.size(); ++h) {
      dying = dying && peaks[h] < 0.6F * highest[h];
      highest[h] = std::max(highest[h], peaks[h]);
    }
    if (dying) break;
  }
  for (const Row& listener : listeners) {
    for (size_t h = 0; h < highest.size(); ++h) {
      highest[h] = std::max(highest[h], above_the_top(source, listener, corners_[h]));
    }
  }
  return highest;
}

// Modes past half the rate cannot be played here, but `pitch` can bring them down.
float StrikeMeter::above_the_top(const Gains& source, const Row& listener, double corner) const {
  double power = 0;
  for (int m = 0; m < std::ssize(modes_); ++m) {
    if (modes_[m].frequency < ModeBank::top(rate_)) continue;
    power += std::norm(Mallet::response(corner, modes_[m].frequency) * source[m]) * std::norm(listener[m]);
  }
  return static_cast<float>(std::sqrt(power));
}

// A mallet is a filter, so it can as well come after the modes, and one rendering serves every hardness.
StrikeMeter::Peaks StrikeMeter::listen(const Gains& source, std::span<const Row> listeners,
                                       const Excerpt& excerpt) {
  for (int m = 0; m < std::ssize(modes_); ++m) {
    const Mode& mode = modes_[m];
    const auto motion = std::exp(std::complex(-mode.decay, dsp::two_pi * mode.frequency) * excerpt.start);
    const bool sounds = mode.frequency < ModeBank::top(rate_);
    // Off the audio thread nothing flushes denormals, which are slow.
    const bool alive = std::norm(source[m] * motion) > 1e-20;
    bank_.set_state(m, sounds && alive ? std::complex<float>(source[m] * motion) : 0);
  }

  Peaks peaks{};
  std::array<Mallet, std::tuple_size_v<Peaks>> fresh;
  for (size_t h = 0; h < fresh.size(); ++h) {
    fresh[h].strike(0, Mallet::flow(corners_[h], rate_));
  }
  std::vector mallets(listeners.size(), fresh);
  std::vector<std::array<float, dsp::quantum>> heard(listeners.size());
  std::vector<dsp::modal::Tap> taps;
  for (size_t k = 0; k < listeners.size(); ++k) taps.push_back({&listeners[k], heard[k].data()});

  for (int frame = 0; frame < excerpt.length * rate_ && !bank_.silent(); frame += dsp::quantum) {
    if (frame < excerpt.settle * rate_) peaks = {};
    bank_.render({}, taps, dsp::quantum);
    for (size_t k = 0; k < heard.size(); ++k) {
      for (const float sample : std::exchange(heard[k], {})) {
        for (size_t h = 0; h < peaks.size(); ++h) {
          peaks[h] = std::max(peaks[h], std::abs(mallets[k][h].next(sample)));
        }
      }
    }
  }
  return peaks;
}

}  // namespace tutti::instruments::modal
