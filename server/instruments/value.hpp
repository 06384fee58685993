#pragma once

#include <string>

#include "dsp/core/parameter.hpp"
#include "server/base/message.hpp"

namespace google::protobuf {
class Value;
}

namespace tutti::instruments {

/// What a parameter is set to.
struct Value {
  dsp::Values numbers;
  std::string text;
  bool operator==(const Value&) const = default;
};

/// An azimuth wraps round; every other number is clamped.
bool goes_round(const dsp::Range& range);
double held_within(const dsp::Range& range, double number);

Value initial_value(const dsp::Parameter& parameter);

/// One argument as the number at that index, not yet clamped. Choices and note names are looked up.
double to_number(const dsp::Parameter& parameter, size_t index, const Argument& argument);

/// A client's arguments as a value: clamped, rounded, with choices and note names looked up. Numbers left out
/// keep those of `present`. Throws an Error that says what the parameter takes.
Value to_value(const dsp::Parameter& parameter, const Arguments& arguments, const Value& present);

Arguments to_arguments(const dsp::Parameter& parameter, const Value& value);

/// A document's setting as a message's arguments, and back.
Arguments from_setting(const google::protobuf::Value& setting);
void to_setting(const Arguments& arguments, google::protobuf::Value& setting);

}  // namespace tutti::instruments
