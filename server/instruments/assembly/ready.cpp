#include "server/instruments/assembly/ready.hpp"

#include <algorithm>
#include <set>

#include "proto/stage.pb.h"
#include "server/base/limits.hpp"
#include "server/base/text.hpp"
#include "server/instruments/mapping.hpp"
#include "server/instruments/ports.hpp"

namespace tutti::instruments {
namespace {

bool is_json(std::string_view text) { return text.find('{') != std::string_view::npos; }

ReadyVoice assemble_voice(const std::string& name, proto::Instrument description, Assembler& assembler) {
  ReadyVoice voice{name, std::make_shared<proto::Instrument>(std::move(description))};
  voice.assembly = assembler.assemble(*voice.description, name);
  voice.baseline = voice.assembly.values;
  voice.baseline_strip = voice.assembly.strip.size();
  return voice;
}

ReadyVoice voice_from(const Document& document, const std::string& name, Assembler& assembler) {
  proto::Instrument description;
  document.read(description);
  const auto assemble = [&] { return assemble_voice(name, description, assembler); };
  // A bare name has no lines of its own, and the library's file names itself.
  return document.source().empty() ? assemble() : document.locating(assemble);
}

/// Readies the parts of one stage in turn.
class StageReader {
 public:
  StageReader(const Document& document, bool lenient, Workshop workshop, const Progress& progress)
      : document_(document), lenient_(lenient), workshop_(std::move(workshop)), progress_(progress) {
    workshop_.playing = [this](std::string_view name) {
      const ReadyVoice* voice = find(name);
      return voice ? voice->assembly.instrument->frequencies(voice->assembly.values) : std::vector<double>();
    };
  }

  ReadyStage read() {
    document_.read(given_);
    document_.locating([&] { check_sizes(); });
    part("", [&] { ready_.demo = parse_demo({given_.demo().begin(), given_.demo().end()}); });
    read_voices();
    sift("connections", *given_.mutable_connections(),
         [&](auto& connection) { check_connection(connection); });
    size_t rules = 0;
    sift("mappings", *given_.mutable_mappings(), [&](proto::Mapping& mapping) {
      mapping = spell_out(mapping, workshop_.library);
      require_at_most("", rules += mapping.rules_size(), limits::mapping_rules, "rules");
    });
    std::set<std::string> presets;
    sift("presets", *given_.mutable_presets(), [&](const proto::Preset& preset) {
      require_new_name(preset.name(), presets);
      read_settings(preset.settings());
    });
    std::set<std::string> pads;
    sift("pads", *given_.mutable_pads(), [&](const proto::Pad& pad) {
      require_new_name(pad.name(), pads);
      check_pad(pad, presets);
    });
    given_.clear_voices();
    ready_.description = std::make_shared<proto::Stage>(std::move(given_));
    return std::move(ready_);
  }

 private:
  /// Returns whether it went well, which without leniency is the only way that it returns.
  template <typename Work>
  bool part(const std::string& field, const Work& work) {
    try {
      document_.locating([&] { within(field, work); });
      return true;
    } catch (const Error& error) {
      if (!lenient_) throw;
      ready_.warnings.push_back(fmt::format("left out: {}", error.what()));
      return false;
    }
  }

  template <typename List, typename Check>
  void sift(std::string_view field, List& list, const Check& check) {
    List kept;
    for (int i = 0; i < list.size(); ++i) {
      if (part(element(field, i), [&] { check(list[i]); })) *kept.Add() = std::move(list[i]);
    }
    list = std::move(kept);
  }

  static void require_new_name(const std::string& name, std::set<std::string>& names) {
    require_name("name", name);
    if (!names.insert(name).second) throw FieldError("name", "\"{}\" is used twice", name);
  }

  void check_sizes() const {
    require_at_most("voices", given_.voices_size(), limits::voices, "voices");
    require_at_most("connections", given_.connections_size(), limits::connections, "connections");
    require_at_most("presets", given_.presets_size(), limits::presets, "presets");
    require_at_most("pads", given_.pads_size(), limits::pads, "pads");
    if (given_.has_tempo()) require_range("tempo", given_.tempo(), slowest_tempo, fastest_tempo);
    read_settings(given_.settings());
  }

  Assembler assembler_for(int voice) const {
    return {workshop_,
            [this, voice](double fraction) { progress_((voice + fraction) / given_.voices_size()); }};
  }

  /// Settings come after all voices, since one voice's may name another.
  void read_voices() {
    std::set<std::string> names;
    std::vector<int> built;
    for (int i = 0; i < given_.voices_size(); ++i) {
      proto::Voice& voice = *given_.mutable_voices(i);
      Assembler assembler = assembler_for(i);
      part(element("voices", i), [&] {
        require_voice_name("name", voice.name());
        require_new_name(voice.name(), names);
        ready_.voices.push_back(within("instrument", [&] {
          return assemble_voice(voice.name(), std::move(*voice.mutable_instrument()), assembler);
        }));
        built.push_back(i);
      });
    }
    for (size_t k = 0; k < built.size(); ++k) apply_settings(built[k], ready_.voices[k]);
  }

  void apply_settings(int index, ReadyVoice& voice) {
    const std::string field = element("voices", index);
    part(field, [&] { voice.settings = read_settings(given_.voices(index).settings()); });
    Assembler assembler = assembler_for(given_.voices_size() - 1);
    // A failed layer changes nothing, so it can be tried again without the setting that it blames.
    for (bool again = true; std::exchange(again, false);) {
      part(field, [&] {
        try {
          assembler.apply(voice.assembly, voice.settings, voice.name);
        } catch (const FieldError& error) {
          const auto blamed = [&](const Setting& setting) {
            return error.field() == "settings." + setting.name;
          };
          again = std::erase_if(voice.settings, blamed) > 0;
          if (!again) voice.settings.clear();
          throw;
        }
      });
    }
  }

  const ReadyVoice* find(std::string_view name) const {
    const auto found = std::ranges::find(ready_.voices, name, &ReadyVoice::name);
    return found == ready_.voices.end() ? nullptr : &*found;
  }

  const dsp::Interface& interface_of(const End& end) const {
    if (const ReadyVoice* voice = find(end.voice)) return voice->assembly.instrument->interface();
    std::vector<std::string> names(ready_.voices.size());
    std::ranges::transform(ready_.voices, names.begin(), &ReadyVoice::name);
    throw Error("there is no voice \"{}\"{}", printable(end.voice), did_you_mean(end.voice, names));
  }

  void check_connection(const proto::Connection& connection) const {
    const End from(connection.from());
    const End to(connection.to());
    within("from", [&] {
      return from.voice == device_inputs ? from.device_input() : from.output_of(interface_of(from));
    });
    within("to", [&] { return to.input_of(interface_of(to)); });
    require_range("gain", connection.gain(), -max_connection_gain, max_connection_gain);
  }

  static void check_pad(const proto::Pad& pad, const std::set<std::string>& presets) {
    require_at_most("examples", pad.examples_size(), limits::pad_examples, "examples");
    for (int i = 0; i < pad.examples_size(); ++i) {
      within(element("examples", i), [&] {
        const proto::Pad::Example& example = pad.examples(i);
        require_range("x", example.x(), 0, 1);
        require_range("y", example.y(), 0, 1);
        if (presets.contains(example.preset())) return;
        throw FieldError("preset", "there is no preset \"{}\"", printable(example.preset()));
      });
    }
  }

  const Document& document_;
  bool lenient_;
  Workshop workshop_;
  const Progress& progress_;
  proto::Stage given_;
  ReadyStage ready_;
};

}  // namespace

Document open_document(std::string_view text, Shelf shelf, const Library& library) {
  return is_json(text) ? Document(text, "JSON") : library.open(shelf, text);
}

Document instrument_document(std::string_view text, const Library& library) {
  if (is_json(text) || library.find(Shelf::instruments, text).empty()) {
    return open_document(text, Shelf::instruments, library);
  }
  return {fmt::format("{{\"library\": {}}}", json_string(text)), ""};
}

ReadyVoice ready_voice(const std::string& name, std::string_view instrument, std::string_view settings,
                       const Workshop& workshop, const Progress& progress) {
  Settings own = settings.empty() ? Settings() : parse_settings(settings);
  Assembler assembler(workshop, progress);
  ReadyVoice voice = voice_from(instrument_document(instrument, workshop.library), name, assembler);
  assembler.apply(voice.assembly, voice.settings = std::move(own), name);
  return voice;
}

proto::Instrument read_network(Document& document, const Library& library) {
  for (int depth = 0; depth < limits::instrument_depth; ++depth) {
    proto::Instrument description;
    document.read(description);
    if (description.has_modal()) return description;
    if (!description.has_library()) break;
    document = document.locating([&] {
      return within("library", [&] { return library.open(Shelf::instruments, description.library()); });
    });
  }
  throw Error("{}: only a `modal` instrument has a network to solve", document.source());
}

bool is_stage(const Document& document) {
  const auto has = [&](const google::protobuf::Descriptor* type, const Json& member) {
    for (int i = 0; i < type->field_count(); ++i) {
      if (keyword(type->field(i)->name()) == keyword(member.key)) return true;
    }
    return false;
  };
  bool only_common = true;
  for (const Json& member : document.root().items) {
    const bool in_stage = has(proto::Stage::descriptor(), member);
    if (in_stage != has(proto::Instrument::descriptor(), member)) return in_stage;
    only_common = only_common && in_stage;
  }
  return only_common && document.root().type == Json::Type::object && !document.root().find("demo");
}

ReadyStage ready_stage(const Document& document, bool lenient, const Workshop& workshop,
                       const Progress& progress) {
  if (is_stage(document)) return StageReader(document, lenient, workshop, progress).read();
  ReadyStage stage{std::make_shared<proto::Stage>()};
  Workshop alone = workshop;
  alone.playing = nullptr;
  Assembler assembler(alone, progress);
  stage.voices.push_back(voice_from(document, "main", assembler));
  stage.demo = stage.voices[0].assembly.demo;
  return stage;
}

}  // namespace tutti::instruments
