#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "proto/mode_table.pb.h"
#include "server/base/text.hpp"
#include "server/exchange/response.hpp"

namespace tutti::exchange {
namespace {

/// A logarithmic scale from one pixel to another.
struct Axis {
  double low;
  double high;
  double from;
  double to;

  double operator()(double value) const {
    return std::lerp(from, to, std::log(std::clamp(value, low, high) / low) / std::log(high / low));
  }

  /// 1, 2 and 5 in each decade, or only 1 if those would crowd.
  std::vector<double> ticks() const {
    const bool roomy = std::abs(to - from) / std::log10(high / low) > 60;
    std::vector<double> ticks;
    for (int decade = static_cast<int>(std::floor(std::log10(low))); decade <= std::log10(high); ++decade) {
      for (const int step : {1, 2, 5}) {
        const double tick = step * std::pow(10, decade);
        if (tick >= low && tick <= high && (roomy || step == 1)) ticks.push_back(tick);
      }
    }
    return ticks;
  }
};

Axis spanning(const google::protobuf::RepeatedField<double>& values, double margin, double from, double to) {
  if (values.empty()) return {1, 10, from, to};
  const auto [least, most] = std::ranges::minmax(values);
  return {least / margin, most * margin, from, to};
}

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : printable(text, 160))
    safe += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, c);
  return safe;
}

std::string label(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor, escaped(text));
}

std::string rule(double x1, double y1, double x2, double y2) {
  return fmt::format("<path d='M{:.1f} {:.1f}L{:.1f} {:.1f}' stroke='#ddd'/>\n", x1, y1, x2, y2);
}

}  // namespace

std::string to_svg(const proto::ModeTable& table, solver::Route route, std::string_view title) {
  double loudest = 1e-300;
  for (int mode = 0; mode < table.freq_size(); ++mode)
    loudest = std::max(loudest, amplitude(table, route, mode));
  // Two panels share the frequency axis, in a picture of 960 by 550.
  const Axis freq = spanning(table.freq(), 1.5, 70, 940);
  const Axis level{1e-4, 1, 300, 60};
  const Axis decay = spanning(table.t60(), 1.7, 510, 340);

  std::string svg =
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 960 550' font-family='sans-serif' "
      "font-size='13'>\n"
      "<rect width='960' height='550' fill='white'/>\n";
  svg += label(505, 24, "middle",
               fmt::format("{}: {} modes, from {} to {}", title, table.freq_size(),
                           table.inputs(route.input).name(), table.pickups(route.pickup).name()));
  svg += label(freq.from, level.to - 10, "start", "level") + label(freq.from, decay.to - 10, "start", "t60");
  for (const double tick : freq.ticks()) {
    for (const Axis& panel : {level, decay}) svg += rule(freq(tick), panel.from, freq(tick), panel.to);
    svg += label(freq(tick), decay.from + 20, "middle",
                 tick < 1000 ? fmt::format("{:g} Hz", tick) : fmt::format("{:g} kHz", tick / 1000));
  }
  const auto add_row = [&](double y, const std::string& text) {
    svg += rule(freq.from, y, freq.to, y) + label(freq.from - 8, y + 4, "end", text);
  };
  for (int db = 0; db >= -80; db -= 20) add_row(level(std::pow(10, db / 20.0)), fmt::format("{} dB", db));
  for (const double tick : decay.ticks()) add_row(decay(tick), fmt::format("{:g} s", tick));

  std::string stems;
  std::string dots;
  for (int mode = 0; mode < table.freq_size(); ++mode) {
    const double x = freq(table.freq(mode));
    stems += fmt::format("M{:.1f} {}V{:.1f}", x, level.from, level(amplitude(table, route, mode) / loudest));
    dots += fmt::format("M{:.1f} {:.1f}h0", x, decay(table.t60(mode)));
  }
  return svg +
         fmt::format(
             "<path id='levels' d='{}' stroke='#1f5fa8'/>\n"
             "<path id='decays' d='{}' stroke='#b4491f' stroke-width='4' stroke-linecap='round'/>\n</svg>\n",
             stems, dots);
}

}  // namespace tutti::exchange
