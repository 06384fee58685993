#include "server/instruments/mass/build.hpp"

#include <algorithm>

#include "dsp/mass/voice.hpp"
#include "proto/mass.pb.h"
#include "server/base/limits.hpp"
#include "server/instruments/mass/drawing.hpp"
#include "server/instruments/mass/levels.hpp"
#include "server/instruments/mass/modules.hpp"
#include "server/instruments/mass/stability.hpp"

namespace tutti::instruments {
namespace {

constexpr size_t most_controls = 64;

class MassInstrument final : public Instrument {
 public:
  MassInstrument(const mass::Workbench& bench, Sketch sketch, std::vector<std::string> warnings)
      : Instrument(bench.interface),
        subjects_(bench.subjects),
        sketch_(std::move(sketch)),
        warnings_(std::move(warnings)) {}

  std::string subject(const dsp::Notice& notice) const override { return subjects_.at(notice.subject).name; }
  std::vector<std::string> warnings() const override { return warnings_; }
  Sketch sketch() const override { return sketch_; }

 private:
  std::vector<mass::Subject> subjects_;
  Sketch sketch_;
  std::vector<std::string> warnings_;
};

/// Counts what the generators would make, before they make it.
void check_size(const proto::Mass& description) {
  require_at_most("parameters", description.parameters_size(), most_controls, "parameters");
  require_at_most("inputs", description.inputs_size(), most_controls, "inputs");
  require_at_most("outputs", description.outputs_size(), most_controls, "outputs");
  size_t points = 0;
  size_t links = 0;
  const auto count = [&](std::string_view field, size_t more_points, size_t more_links) {
    require_at_most(field, points += more_points, limits::mass_points, "points");
    require_at_most(field, links += more_links, limits::mass_links, "links");
  };
  count("points", description.points_size(), 0);
  count("links", 0, description.links_size());
  for (const proto::Mass::Input& input : description.inputs()) {
    if (input.type() == proto::Mass::Input::TYPE_POSITION && input.points().empty()) count("inputs", 1, 0);
  }
  for (const proto::Mass::Stick& stick : description.sticks()) {
    const bool complete = stick.type() == proto::Mass::Stick::TYPE_COMPLETE;
    count("sticks", complete ? 2 : 0, complete ? 7 : 3);
  }
  for (int i = 0; i < description.bodies_size(); ++i) {
    using Body = proto::Mass::Body;
    const Body& body = description.bodies(i);
    const size_t n = body.masses();
    if (body.shape() == Body::SHAPE_MESH) {
      const size_t rows = body.has_rows() ? body.rows() : n;
      count(element("bodies", i), n * rows, n * rows == 0 ? 0 : 2 * n * rows + n + rows);
    } else {
      const size_t inner = std::max<size_t>(n, 1) - 1;
      const size_t outer = body.shape() == Body::SHAPE_STRING        ? 2
                           : body.shape() == Body::SHAPE_FREE_STRING ? 0
                                                                     : 1;
      count(element("bodies", i), n, inner + outer);
    }
  }
}

void level_outputs(mass::Workbench& bench, const proto::Mass& description,
                   const std::function<void()>& working) {
  const auto& outputs = description.outputs();
  if (std::all_of(outputs.begin(), outputs.end(), [](const auto& output) { return output.has_gain(); }))
    return;
  const std::vector<double> gains = mass::measure_gains(bench, working);
  for (int k = 0; k < outputs.size(); ++k) {
    if (!outputs[k].has_gain()) bench.network.outputs[k].gain = gains[k];
  }
}

}  // namespace

Built compile_mass(const proto::Mass& description, double rate, const Progress& progress) {
  check_size(description);
  mass::Workbench bench(rate);
  for (const auto add : {mass::add_parameters, mass::add_points, mass::add_handles, mass::add_bodies,
                         mass::add_sticks, mass::add_links, mass::add_inputs, mass::add_outputs}) {
    add(bench, description);
    progress(0.1);
  }
  bench.check_ranges();
  bench.add_control(dsp::trigger("restart", "Puts every point back where it started."),
                    {mass::Control::Action::restart});
  if (!bench.subjects.empty()) {
    bench.interface.notices = {
        {"stuck", "A link took hold: its name, and the speed at which its points met."},
        {"broken", "A link let go: its name, and the speed at which its points parted."}};
  }

  std::vector<std::string> warnings = mass::stabilise(bench, [&] { progress(0.3); });
  level_outputs(bench, description, [&] { progress(0.6); });
  Sketch sketch = mass::draw(bench);
  bench.interface.positions = static_cast<int>(sketch.points.size());
  progress(0.9);
  return {std::make_shared<MassInstrument>(bench, std::move(sketch), std::move(warnings)),
          std::make_unique<dsp::mass::MassVoice>(bench.network, rate)};
}

Built build_mass(const proto::Mass& description, const Context& context) {
  return compile_mass(description, context.rate, context.progress);
}

}  // namespace tutti::instruments
