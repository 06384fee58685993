#include <fmt/format.h>

#include "proto/mode_table.pb.h"
#include "server/exchange/pmlib.hpp"
#include "server/solver/table.hpp"

namespace tutti::exchange {
namespace {

using solver::Complex;

/// At about 23 bytes each.
constexpr size_t max_coefficients = 20'000'000;

/// A JSON list of make(0), make(1) and so on.
std::string listed(size_t count, const auto& make) {
  std::string text = "[";
  for (size_t i = 0; i < count; ++i)
    fmt::format_to(std::back_inserter(text), "{}{}", i > 0 ? "," : "", make(i));
  return text + "]";
}

}  // namespace

std::string to_pmlib(const proto::ModeTable& table, const PmlibOutput& output, double rate) {
  std::vector<Complex> poles;
  for (int mode = 0; mode < table.freq_size() && table.freq(mode) < rate / 2; ++mode) {
    const Complex pole(-solver::ln_1000 / table.t60(mode), solver::two_pi * table.freq(mode));
    poles.push_back(std::exp(pole / rate));
  }
  require_at_most("", 2 * poles.size() * table.inputs_size() * table.pickups_size(), max_coefficients,
                  "coefficients");

  const auto of_poles = [&](const auto& part) {
    return listed(poles.size(), [&](int mode) { return part(poles[mode]); });
  };
  // c z⁻¹ / (1 − λ z⁻¹) plus its conjugate has the numerator 2 Re c · z⁻¹ − 2 Re(c λ*) · z⁻².
  const auto numerators = [&](bool second) {
    return listed(table.pickups_size(), [&](int pickup) {
      return listed(table.inputs_size(), [&](int input) {
        return listed(poles.size(), [&](int mode) {
          const Complex c = output.gain / rate * solver::residue(table, {input, pickup}, mode);
          return 2 * (second ? -c * std::conj(poles[mode]) : c).real();
        });
      });
    });
  };

  std::vector<std::string> parts;
  if (output.biquads) {
    parts.push_back(fmt::format(
        R"("biquadCoefs": {{"a1": {}, "a2": {}, "b1": {}, "b2": {}}})", numerators(false), numerators(true),
        of_poles([](Complex z) { return -2 * z.real(); }), of_poles([](Complex z) { return std::norm(z); })));
  }
  if (output.polar_poles) {
    parts.push_back(fmt::format(R"("eigenvaluesPolar": {{"radius": {}, "angle": {}}})",
                                of_poles([](Complex z) { return std::abs(z); }),
                                of_poles([](Complex z) { return std::arg(z); })));
  }
  if (output.rectangular_poles) {
    parts.push_back(fmt::format(R"("eigenvaluesRect": {{"real": {}, "imag": {}}})",
                                of_poles([](Complex z) { return z.real(); }),
                                of_poles([](Complex z) { return z.imag(); })));
  }
  return fmt::format("{{{}}}\n", fmt::join(parts, ",\n "));
}

}  // namespace tutti::exchange
