#include "server/base/message.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "server/base/error.hpp"
#include "server/base/text.hpp"

namespace tutti {
namespace {

const Argument& argument_at(const Arguments& arguments, size_t index, std::string_view what) {
  if (index >= arguments.size()) throw Error("argument {}, the {}, is missing", index + 1, what);
  return arguments[index];
}

}  // namespace

double number_at(const Arguments& arguments, size_t index, std::string_view what) {
  const Argument& argument = argument_at(arguments, index, what);
  if (const auto* whole = std::get_if<int64_t>(&argument)) return static_cast<double>(*whole);
  if (const auto* real = std::get_if<double>(&argument)) {
    if (!std::isfinite(*real)) throw Error("the {} must be a finite number, not {}", what, *real);
    return *real;
  }
  const auto* text = std::get_if<std::string>(&argument);
  if (!text) throw Error("the {} must be a number, not a blob", what);
  if (const auto number = parse_number(*text)) return *number;
  const bool comma = text->find(',') != std::string::npos;
  throw Error("the {} must be a number, not \"{}\"{}", what, printable(*text),
              comma ? "; write decimals with a point, and no thousands separator" : "");
}

int64_t integer_at(const Arguments& arguments, size_t index, std::string_view what, int64_t min,
                   int64_t max) {
  const double number = std::round(number_at(arguments, index, what));
  if (number < static_cast<double>(min) || number > static_cast<double>(max)) {
    throw Error("the {} must be between {} and {}, not {}", what, min, max, number);
  }
  return static_cast<int64_t>(number);
}

std::string word_at(const Arguments& arguments, size_t index, std::string_view what) {
  const Argument& argument = argument_at(arguments, index, what);
  if (const auto* text = std::get_if<std::string>(&argument)) return *text;
  if (const auto* blob = std::get_if<Blob>(&argument)) return blob->bytes;
  if (const auto* whole = std::get_if<int64_t>(&argument)) return std::to_string(*whole);
  return fmt::format("{}", std::get<double>(argument));
}

double widen(float value) {
  std::array<char, 32> digits;
  const char* end = std::to_chars(digits.begin(), digits.end(), value).ptr;
  double wide = value;
  std::from_chars(digits.data(), end, wide);
  return wide;
}

}  // namespace tutti
