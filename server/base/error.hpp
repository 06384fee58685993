#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace tutti {

/// A refusal that a user can act on. The text names the cause.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// A refusal of one field of a document, such as `objects[2].gamma`. Whoever read the file adds the line.
class FieldError : public Error {
 public:
  template <typename... Args>
  FieldError(std::string_view field, fmt::format_string<Args...> format, Args&&... args)
      : FieldError(std::string(field), fmt::format(format, std::forward<Args>(args)...), Parts{}) {}

  const std::string& field() const { return field_; }
  const std::string& cause() const { return cause_; }

 private:
  struct Parts {};
  FieldError(std::string field, std::string cause, Parts /*unused*/)
      : Error("{}{}{}", field, field.empty() ? "" : ": ", cause),
        field_(std::move(field)),
        cause_(std::move(cause)) {}

  std::string field_;
  std::string cause_;
};

/// The path of a list's element: `objects[2]`.
inline std::string element(std::string_view list, size_t index) { return fmt::format("{}[{}]", list, index); }

/// Runs `work`, and reports what it refuses as lying under `field`.
template <typename Work>
decltype(auto) within(std::string_view field, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (const FieldError& error) {
    const char* dot = field.empty() || error.field().empty() ? "" : ".";
    throw FieldError(fmt::format("{}{}{}", field, dot, error.field()), "{}", error.cause());
  } catch (const Error& error) {
    throw FieldError(field, "{}", error.what());
  }
}

/// Returns `value` if it lies in [min, max]. NaN never does.
inline double require_range(std::string_view field, double value, double min, double max) {
  if (value >= min && value <= max) return value;
  throw FieldError(field, "must be between {} and {}, not {}", min, max, value);
}

inline void require_at_most(std::string_view field, size_t count, size_t limit, std::string_view what) {
  if (count > limit) throw FieldError(field, "{} {} are past the limit of {}", count, what, limit);
}

}  // namespace tutti
