#include "server/instruments/document.hpp"

#include <fmt/format.h>
#include <google/protobuf/struct.pb.h>

#include <cmath>
#include <limits>
#include <map>

#include "server/base/files.hpp"
#include "server/base/limits.hpp"
#include "server/base/text.hpp"

namespace tutti::instruments {
namespace {

namespace pb = google::protobuf;
using Field = pb::FieldDescriptor;

/// SHAPE_STRING of the enum Shape is `string`.
std::string enum_word(const pb::EnumValueDescriptor& value) {
  std::string word = lower_case(value.name());
  for (size_t cut = word.find('_'); cut != std::string::npos; cut = word.find('_', cut + 1)) {
    if (keyword(word.substr(0, cut)) != keyword(value.type()->name())) continue;
    word.erase(0, cut + 1);
    break;
  }
  std::replace(word.begin(), word.end(), '_', '-');
  return word;
}

std::string text_of(const Json& json) {
  if (json.type == Json::Type::number) return fmt::format("{}", json.number);
  if (json.type != Json::Type::string) throw Error("must be text in quotes");
  return json.text;
}

bool truth_of(const Json& json) {
  if (json.type == Json::Type::boolean) return json.number != 0;
  const std::string word = json.items.empty() ? keyword(text_of(json)) : "";
  if (word != "true" && word != "false" && word != "1" && word != "0") throw Error("must be true or false");
  return word == "true" || word == "1";
}

template <typename Whole>
Whole whole_of(const Json& json) {
  constexpr double exact = 0x1p53;
  const double min = std::max<double>(std::numeric_limits<Whole>::min(), -exact);
  const double max = std::min<double>(std::numeric_limits<Whole>::max(), exact);
  const double number = require_range("", json.as_number(), min, max);
  if (number != std::floor(number)) throw Error("must be a whole number, not {}", number);
  return static_cast<Whole>(number);
}

int enum_of(const Json& json, const pb::EnumDescriptor& type) {
  std::vector<std::string> words;
  for (int i = 0; i < type.value_count(); ++i) {
    const std::string word = enum_word(*type.value(i));
    if (word == "unspecified") continue;
    if (keyword(word) == keyword(text_of(json))) return type.value(i)->number();
    words.push_back(word);
  }
  throw Error("\"{}\" is not one of {}{}", printable(text_of(json)), fmt::join(words, ", "),
              did_you_mean(text_of(json), words));
}

void read_any(const Json& json, pb::Value& value) {
  if (json.type == Json::Type::string) return value.set_string_value(json.text);
  if (json.type == Json::Type::number) return value.set_number_value(json.number);
  if (json.type == Json::Type::boolean) return value.set_bool_value(json.number != 0);
  if (json.type != Json::Type::list) throw Error("must be a number, text or a list");
  pb::ListValue& list = *value.mutable_list_value();
  for (const Json& item : json.items) read_any(item, *list.add_values());
}

void read_message(const Json& json, pb::Message& message);

/// Sets a single field, or adds to a repeated one.
void read_one(const Json& json, pb::Message& message, const Field* field) {
  using R = pb::Reflection;
  const R& reflection = *message.GetReflection();
  const auto put = [&](auto set, auto add, auto value) {
    (reflection.*(field->is_repeated() ? add : set))(&message, field, std::move(value));
  };
  switch (field->cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      return put(&R::SetDouble, &R::AddDouble, json.as_number());
    case Field::CPPTYPE_FLOAT:
      return put(&R::SetFloat, &R::AddFloat,
                 static_cast<float>(require_range("", json.as_number(), -1e38, 1e38)));
    case Field::CPPTYPE_INT32:
      return put(&R::SetInt32, &R::AddInt32, whole_of<int32_t>(json));
    case Field::CPPTYPE_UINT32:
      return put(&R::SetUInt32, &R::AddUInt32, whole_of<uint32_t>(json));
    case Field::CPPTYPE_INT64:
      return put(&R::SetInt64, &R::AddInt64, whole_of<int64_t>(json));
    case Field::CPPTYPE_UINT64:
      return put(&R::SetUInt64, &R::AddUInt64, whole_of<uint64_t>(json));
    case Field::CPPTYPE_BOOL:
      return put(&R::SetBool, &R::AddBool, truth_of(json));
    case Field::CPPTYPE_STRING:
      return put(&R::SetString, &R::AddString, text_of(json));
    case Field::CPPTYPE_ENUM:
      return put(&R::SetEnumValue, &R::AddEnumValue, enum_of(json, *field->enum_type()));
    case Field::CPPTYPE_MESSAGE:
      return read_message(json, field->is_repeated() ? *reflection.AddMessage(&message, field)
                                                     : *reflection.MutableMessage(&message, field));
  }
}

void read_field(const Json& json, pb::Message& message, const Field* field) {
  const std::string& name = field->json_name();
  if (!field->is_repeated()) return within(name, [&] { read_one(json, message, field); });
  if (field->is_map()) {
    if (json.type != Json::Type::object) throw FieldError(name, "must be an object in {{ }}");
    for (const Json& item : json.items) {
      pb::Message& entry = *message.GetReflection()->AddMessage(&message, field);
      entry.GetReflection()->SetString(&entry, entry.GetDescriptor()->map_key(), item.key);
      within(name + "." + printable(item.key),
             [&] { read_one(item, entry, entry.GetDescriptor()->map_value()); });
    }
    return;
  }
  if (json.type != Json::Type::list) throw FieldError(name, "must be a list in [ ]");
  for (size_t i = 0; i < json.items.size(); ++i) {
    within(element(name, i), [&] { read_one(json.items[i], message, field); });
  }
}

const Field* field_named(const pb::Descriptor& type, const std::string& key) {
  if (const Field* exact = type.FindFieldByName(key)) return exact;
  std::vector<std::string> names;
  for (int i = 0; i < type.field_count(); ++i) {
    if (keyword(type.field(i)->json_name()) == keyword(key)) return type.field(i);
    names.push_back(type.field(i)->json_name());
  }
  const std::string hint = did_you_mean(key, names);
  throw FieldError(printable(key), "unknown field{}",
                   hint.empty() ? fmt::format("; the fields here are {}", fmt::join(names, ", ")) : hint);
}

void read_message(const Json& json, pb::Message& message) {
  if (auto* any = dynamic_cast<pb::Value*>(&message)) return read_any(json, *any);
  const pb::Descriptor& type = *message.GetDescriptor();
  const Field* library = type.FindFieldByName("library");
  if (library && json.type == Json::Type::string) return read_one(json, message, library);
  if (json.type != Json::Type::object) throw Error("must be an object in {{ }}");

  std::map<const void*, const Json*> seen;
  for (const Json& member : json.items) {
    if (member.key == "$schema") continue;
    const Field* field = field_named(type, member.key);
    if (member.type == Json::Type::null) continue;
    const void* choice = field->real_containing_oneof();
    const auto [first, fresh] = seen.emplace(choice ? choice : field, &member);
    if (!fresh) {
      throw FieldError(member.key, "cannot stand beside \"{}\" of line {}; give only one of them",
                       first->second->key, first->second->line);
    }
    read_field(member, message, field);
  }
}

/// Puts short groups on one line and long ones on many.
std::string group(char open, const std::vector<std::string>& items, char close, size_t depth) {
  constexpr size_t width = 100;
  size_t length = 2 * depth;
  for (const std::string& item : items) length += item.size() + 2;
  if (length <= width) return fmt::format("{}{}{}", open, fmt::join(items, ", "), close);
  const std::string indent = "\n" + std::string(2 * depth, ' ');
  return fmt::format("{}{}  {}{}{}", open, indent, fmt::join(items, "," + indent + "  "), indent, close);
}

std::string write_message(const pb::Message& message, size_t depth);

std::string write_one(const pb::Message& message, const Field* field, int index, size_t depth) {
  using R = pb::Reflection;
  const R& reflection = *message.GetReflection();
  const auto get = [&](auto single, auto repeated) {
    return field->is_repeated() ? (reflection.*repeated)(message, field, index)
                                : (reflection.*single)(message, field);
  };
  // JSON has no infinity, and a mode without loss has an infinite t60.
  const auto real = [](auto value) {
    constexpr auto largest = std::numeric_limits<decltype(value)>::max();
    const std::string digits = fmt::to_string(std::clamp(value, -largest, largest));
    return digits == "-0" ? "-0.0" : digits;  // As a whole number it would be read without its sign.
  };
  switch (field->cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      return real(get(&R::GetDouble, &R::GetRepeatedDouble));
    case Field::CPPTYPE_FLOAT:
      return real(get(&R::GetFloat, &R::GetRepeatedFloat));
    case Field::CPPTYPE_INT32:
      return fmt::to_string(get(&R::GetInt32, &R::GetRepeatedInt32));
    case Field::CPPTYPE_UINT32:
      return fmt::to_string(get(&R::GetUInt32, &R::GetRepeatedUInt32));
    case Field::CPPTYPE_INT64:
      return fmt::to_string(get(&R::GetInt64, &R::GetRepeatedInt64));
    case Field::CPPTYPE_UINT64:
      return fmt::to_string(get(&R::GetUInt64, &R::GetRepeatedUInt64));
    case Field::CPPTYPE_BOOL:
      return get(&R::GetBool, &R::GetRepeatedBool) ? "true" : "false";
    case Field::CPPTYPE_STRING:
      return json_string(get(&R::GetString, &R::GetRepeatedString));
    case Field::CPPTYPE_ENUM:
      return json_string(enum_word(*get(&R::GetEnum, &R::GetRepeatedEnum)));
    case Field::CPPTYPE_MESSAGE:
      break;
  }
  return write_message(field->is_repeated() ? reflection.GetRepeatedMessage(message, field, index)
                                            : reflection.GetMessage(message, field),
                       depth);
}

std::string write_field(const pb::Message& message, const Field* field, size_t depth) {
  if (!field->is_repeated()) return write_one(message, field, 0, depth);
  std::vector<std::string> items(message.GetReflection()->FieldSize(message, field));
  for (int i = 0; i < std::ssize(items); ++i) items[i] = write_one(message, field, i, depth + 1);
  if (!field->is_map()) return group('[', items, ']', depth);
  std::sort(items.begin(), items.end());
  return group('{', items, '}', depth);
}

std::string write_message(const pb::Message& message, size_t depth) {
  const pb::Descriptor& type = *message.GetDescriptor();
  if (type.map_key()) {
    return write_one(message, type.map_key(), 0, depth) + ": " +
           write_one(message, type.map_value(), 0, depth);
  }
  std::vector<const Field*> fields;
  message.GetReflection()->ListFields(message, &fields);
  if (&type == pb::ListValue::descriptor()) return write_field(message, type.field(0), depth);
  const bool bare = fields.size() == 1 &&
                    (&type == pb::Value::descriptor() || (depth > 0 && fields[0]->name() == "library"));
  if (bare) return write_field(message, fields[0], depth);

  std::vector<std::string> members;
  members.reserve(fields.size());
  for (const Field* field : fields) {
    members.push_back(json_string(field->json_name()) + ": " + write_field(message, field, depth + 1));
  }
  return group('{', members, '}', depth);
}

}  // namespace

Document::Document(std::string_view bytes, std::string source)
    : root_(std::make_shared<Json>(parse_json(bytes, source))), source_(std::move(source)) {}

Document Document::from_file(const std::filesystem::path& path) {
  return {read_file(path, limits::document_bytes), path.string()};
}

void Document::read(pb::Message& message) const {
  locating([&] {
    // The version comes first: a later format's new fields would only confuse.
    const Json* version = root_->find("version");
    const double given = version ? within("version", [&] { return version->as_number(); }) : format_version;
    if (given != format_version) {
      throw FieldError("version", "this Tutti reads version {}, not {}", format_version, given);
    }
    if (root_->type != Json::Type::object) throw FieldError("", "a document must be an object in {{ }}");
    read_message(*root_, message);
  });
}

int Document::line_of(std::string_view field) const {
  const Json* at = root_.get();
  while (!field.empty()) {
    const std::string_view step = field.substr(0, field.find_first_of(".[]"));
    field.remove_prefix(std::min(step.size() + 1, field.size()));
    if (step.empty()) continue;
    const auto index = static_cast<size_t>(std::clamp(parse_number(step).value_or(1e9), 0.0, 1e9));
    const Json* next =
        at->type == Json::Type::list && index < at->items.size() ? &at->items[index] : at->find(step);
    if (!next) break;
    at = next;
  }
  return at->line;
}

std::string to_json(const pb::Message& message) { return write_message(message, 0) + "\n"; }

}  // namespace tutti::instruments
