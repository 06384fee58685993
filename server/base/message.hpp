#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace tutti {

struct Blob {
  std::string bytes;
  bool operator==(const Blob&) const = default;
};

using Argument = std::variant<int64_t, double, std::string, Blob>;
using Arguments = std::vector<Argument>;

/// What every transport and the score decode into, and what the server answers with.
struct Message {
  std::string address;
  Arguments arguments;
  bool operator==(const Message&) const = default;
};

/// The one place where clients' types are coerced: any number, or a string that spells one, is a number,
/// and a whole number is also a word. Each throws an Error that names the argument by `what`.
double number_at(const Arguments& arguments, size_t index, std::string_view what);
int64_t integer_at(const Arguments& arguments, size_t index, std::string_view what, int64_t min, int64_t max);
std::string word_at(const Arguments& arguments, size_t index, std::string_view what);

/// The double that prints like this float does: 0.1F gives 0.1, not 0.10000000149.
double widen(float value);

}  // namespace tutti
