#pragma once

#include <string>
#include <vector>

#include "server/instruments/instrument.hpp"
#include "tests/support/player.hpp"
#include "tests/support/tones.hpp"

namespace tutti::test {

/// A mass network, compiled from the JSON inside `"mass": { }` and played as the engine would.
class Rig {
 public:
  explicit Rig(const std::string& members, double rate = 44100);

  const instruments::Instrument& instrument() const { return *built_.instrument; }
  const dsp::Voice& voice() const { return *built_.voice; }
  const dsp::Range& range(std::string_view parameter) const;

  void set(std::string_view parameter, float value = 1) { player_.set(parameter, {value}); }
  /// The first output.
  Signal play(double seconds, const Signal& input = {});
  void step() { player_.render(1); }
  double position(std::string_view point) const;

  /// Each notice so far, as `stuck NAME` or `broken NAME`.
  std::vector<std::string> notices() const;

 private:
  double rate_;
  instruments::Built built_;
  Player player_;
};

/// Why the network is refused; empty if it is not.
std::string refusal(const std::string& members, double rate = 44100);

/// `text` with each `$` replaced by the next number.
std::string with(std::string text, std::initializer_list<double> numbers);

/// The amplitude of one partial, through a window.
double amplitude_at(const Signal& signal, double frequency, double rate);
/// The frequency of the strongest partial within 1% (17 cents) of `near`.
double partial_near(const Signal& signal, double near, double rate);
double cents(double frequency, double reference);

}  // namespace tutti::test
