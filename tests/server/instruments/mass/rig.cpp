#include "rig.hpp"

#include <algorithm>
#include <complex>

#include "dsp/core/filters.hpp"
#include "proto/mass.pb.h"
#include "server/instruments/mass/build.hpp"

namespace tutti::test {
namespace {

instruments::Built compiled(const std::string& members, double rate) {
  proto::Mass description;
  instruments::Document("{" + members + "}", "test").read(description);
  return instruments::compile_mass(description, rate, [](double /*fraction*/) {});
}

template <typename List>
size_t index_named(const List& list, std::string_view name) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const auto& item) { return item.name == name; });
  if (found == list.end()) throw Error("nothing is named {}", name);
  return found - list.begin();
}

}  // namespace

Rig::Rig(const std::string& members, double rate)
    : rate_(rate), built_(compiled(members, rate)), player_(*built_.voice, built_.instrument->interface()) {}

const dsp::Range& Rig::range(std::string_view parameter) const {
  const auto& parameters = instrument().interface().parameters;
  return parameters[index_named(parameters, parameter)].ranges[0];
}

Signal Rig::play(double seconds, const Signal& input) {
  return player_.render(static_cast<int>(seconds * rate_), input)[0];
}

double Rig::position(std::string_view point) const {
  std::vector<float> positions(instrument().interface().positions);
  voice().show(positions);
  return positions[index_named(instrument().sketch().points, point)];
}

std::vector<std::string> Rig::notices() const {
  std::vector<std::string> lines;
  for (const dsp::Notice& notice : player_.notices()) {
    lines.push_back(instrument().interface().notices[notice.kind].name + " " + instrument().subject(notice));
  }
  return lines;
}

std::string refusal(const std::string& members, double rate) {
  try {
    compiled(members, rate);
    return "";
  } catch (const Error& error) {
    return error.what();
  }
}

std::string with(std::string text, std::initializer_list<double> numbers) {
  for (const double number : numbers) text.replace(text.find('$'), 1, fmt::format("{}", number));
  return text;
}

double peak(const Signal& signal) {
  double largest = 0;
  for (const double sample : signal)
    largest = std::isnan(sample) ? HUGE_VAL : std::max(largest, std::abs(sample));
  return largest;
}

double amplitude_at(const Signal& signal, double frequency, double rate) {
  const auto length = static_cast<double>(signal.size());
  const std::complex<double> turn = std::polar(1.0, dsp::two_pi * frequency / rate);
  std::complex<double> sum;
  for (size_t i = 0; i < signal.size(); ++i) {
    const double along = static_cast<double>(i) / length;
    const double arch = along * (1 - along);
    sum = sum * turn + 140 * arch * arch * arch * signal[i];
  }
  return 2 * std::abs(sum) / length;
}

double partial_near(const Signal& signal, double near, double rate) {
  double low = near - 1;
  double high = near + 1;
  while (high - low > 1e-4) {
    const double middle = (low + high) / 2;
    const bool rising = amplitude_at(signal, middle + 0.01, rate) > amplitude_at(signal, middle - 0.01, rate);
    (rising ? low : high) = middle;
  }
  return low;
}

double cents(double frequency, double reference) { return 1200 * std::log2(frequency / reference); }

}  // namespace tutti::test
