#include "server/instruments/modal/strike_meter.hpp"

#include <cmath>
#include <utility>

#include "dsp/core/voice.hpp"

namespace tutti::instruments::modal {

/// A stretch of the ringing, in seconds. One that starts in the middle lets the mallets' filters settle.
struct StrikeMeter::Excerpt {
  double start;
  double settle;
  double length;
};

StrikeMeter::StrikeMeter(std::span<const Mode> modes, double softest, double rate)
    : modes_(modes), softest_(softest), rate_(rate), bank_(modes, {}, softest, rate) {
  bank_.reserve({0, most_listeners}, {0, most_listeners});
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
  return highest;
}

// A mallet is a filter, so it can as well come after the modes, and one rendering serves every hardness.
StrikeMeter::Peaks StrikeMeter::listen(const Gains& source, std::span<const Row> listeners,
                                       const Excerpt& excerpt) {
  for (int m = 0; m < std::ssize(modes_); ++m) {
    const Mode& mode = modes_[m];
    const auto motion = std::exp(std::complex(-mode.decay, dsp::two_pi * mode.frequency) * excerpt.start);
    const bool sounds = mode.frequency < dsp::modal::ModeBank::highest * rate_ / 2;
    // Off the audio thread nothing flushes denormals, which are slow.
    const bool alive = std::norm(source[m] * motion) > 1e-20;
    bank_.set_state(m, sounds && alive ? std::complex<float>(source[m] * motion) : 0);
  }

  Peaks peaks{};
  std::array<dsp::modal::Mallet, std::tuple_size_v<Peaks>> fresh;
  for (size_t h = 0; h < fresh.size(); ++h) {
    fresh[h].strike(0, dsp::modal::Mallet::flow(h / (fresh.size() - 1.0), softest_, rate_));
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
