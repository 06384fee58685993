#include <algorithm>
#include <bit>

#include "dsp/chaos/glides.hpp"
#include "dsp/chaos/orbit.hpp"

namespace tutti::dsp::chaos {
namespace {

/// Several slow paths from one orbit, after Soria and Morales-Manzanares. Each goes where the one before it
/// went, `lag` turns later.
class Trajectories final : public Voice {
  enum Control { restart, rate, lag, size, first_coefficient };

 public:
  static std::vector<Parameter> parameters(Model model) {
    std::vector<Parameter> table = {
        trigger("restart", "Sends the system back to its start."),
        number("rate", {0.01, 20, 0.5, "Hz", Curve::exponential},
               "Steps of a map, or turns of a flow, a second."),
        number("lag", {0, longest_lag, 2}, "How many steps or turns each path lies behind the one before."),
        number("size", {0, 1, 1}, "Scales the paths. At 0 they meet in the middle.")};
    for (Parameter& coefficient : coefficient_table(model)) table.push_back(std::move(coefficient));
    return table;
  }

  Trajectories(const Setup& setup, Model model, int paths)
      : setup_(setup),
        model_(model),
        system_(system_of(model)),
        paths_(paths),
        glides_(setup.rate, first_coefficient + Coefficients().size()),
        lag_(setup.rate, 0, lag_seconds),
        orbit_(model, setup.seed, {}),
        trail_(std::bit_ceil(static_cast<unsigned>((paths - 1) * longest_lag * system_.cycle + 4))) {}

  void set(int parameter, const Values& values) override {
    if (parameter == restart) return orbit_.restart();
    if (parameter == lag) return lag_.set(values[0]);
    glides_.set(parameter, values[0]);
  }

  void process(const Block& block) override {
    for (int t = 0; t < block.frames; ++t) {
      if (glides_.advance()) orbit_.set(glides_.from<Coefficients>(first_coefficient));
      fraction_ += glides_[rate] * system_.cycle / setup_.rate;
      while (fraction_ >= 1) {
        fraction_ -= 1;
        step();
      }
      const double apart = lag_.next() * system_.cycle;
      for (int path = 0; path < paths_; ++path) {
        const Point point = behind(path * apart);
        for (int axis = 0; axis < system_.dimensions; ++axis) {
          block.outputs[path * system_.dimensions + axis][t] = glides_[size] * point[axis];
        }
      }
    }
  }

  void reset() override {
    glides_.settle();
    lag_.settle();
    orbit_ = Orbit(model_, setup_.seed, glides_.from<Coefficients>(first_coefficient));
    for (size_t k = 0; k < trail_.size(); ++k) step();
    fraction_ = 0;
  }

 private:
  static constexpr int longest_lag = 4;
  /// A new lag makes the paths hurry along the orbit. Any quicker, and they would seem to jump.
  static constexpr double lag_seconds = 1;

  size_t slot(size_t step) const { return step & (trail_.size() - 1); }
  void step() { trail_[slot(++newest_)] = orbit_.next(); }

  /// Where the first path was so many steps ago.
  Point behind(double steps) const {
    const double whole = std::ceil(steps - fraction_);
    const auto fraction = static_cast<float>(whole - (steps - fraction_));
    const auto at = [&](int k) -> const Point& {
      return trail_[slot(newest_ - static_cast<int>(whole) - 3 + k)];
    };
    Point point;
    for (size_t axis = 0; axis < point.size(); ++axis) {
      const float value = curve_through(at(0)[axis], at(1)[axis], at(2)[axis], at(3)[axis], fraction);
      point[axis] = std::clamp(value, -1.F, 1.F);
    }
    return point;
  }

  Setup setup_;
  Model model_;
  System system_;
  int paths_;
  Glides glides_;
  Smoothed lag_;
  Orbit orbit_;
  std::vector<Point> trail_;
  size_t newest_ = 0;
  double fraction_ = 0;
};

}  // namespace

Made trajectories(const Setup& setup, Model model, int paths) {
  Interface interface = {.parameters = Trajectories::parameters(model)};
  for (const std::string& path : numbered(paths)) {
    for (int axis = 0; axis < system_of(model).dimensions; ++axis)
      interface.outputs.push_back("xyz"[axis] + path);
  }
  interface.signals = static_cast<int>(interface.outputs.size());
  return {std::move(interface), std::make_unique<Trajectories>(setup, model, paths)};
}

}  // namespace tutti::dsp::chaos
