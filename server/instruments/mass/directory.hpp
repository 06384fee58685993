#pragma once

#include <map>
#include <string>
#include <string_view>

namespace tutti::instruments::mass {

/// The points that share a name: a lone point, a body's masses or a sticking device's carriers. They are
/// numbered in a row, from `first`.
struct Group {
  int first = 0;
  int columns = 1;
  int rows = 1;
  bool mesh = false;

  int size() const { return columns * rows; }
  int at(int column, int row) const { return first + row * columns + column; }
};

/// Finds points by what a document calls them: `bridge`, `wire.3`, `wire@0.25`, `skin.3.4`, `skin@0.2,0.7`.
class Directory {
 public:
  Directory() { groups_.emplace("ground", Group{}); }

  /// Both throw an Error that names the cause.
  void add(const std::string& name, Group group);
  int find(std::string_view reference) const;

  bool contains(std::string_view name) const { return groups_.contains(name); }

 private:
  std::map<std::string, Group, std::less<>> groups_;
};

}  // namespace tutti::instruments::mass
