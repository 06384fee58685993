#pragma once

#include <list>
#include <mutex>

#include "server/solver/network_modes.hpp"
#include "server/solver/solver.hpp"

namespace tutti::solver {

/// Solutions by the content of their network, in memory and on disk. Each store drops what was used longest
/// ago when it is full. A disk that fails only makes it forget. Any thread may call it.
class Solver::Cache {
 public:
  using Entry = std::shared_ptr<const NetworkModes>;

  explicit Cache(Options options) : options_(std::move(options)) {}

  /// All that a solution depends on, as bytes.
  static std::string key_of(const Network& network);

  /// Null if it is not there, or damaged.
  Entry find(const std::string& key, const Plan& plan);
  void keep(const std::string& key, const Entry& entry);

 private:
  void remember(const std::string& key, const Entry& entry);
  std::filesystem::path path_of(const std::string& key) const;
  Entry load(const std::string& key, const Plan& plan) const;
  void save(const std::string& key, const Findings& findings) const;
  void trim_folder() const;

  Options options_;
  std::mutex mutex_;
  std::list<std::pair<std::string, Entry>> recent_;  ///< The latest first.
  size_t recent_bytes_ = 0;
};

}  // namespace tutti::solver
