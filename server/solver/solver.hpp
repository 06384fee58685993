#pragma once

#include <filesystem>
#include <memory>

#include "server/base/progress.hpp"
#include "server/solver/network.hpp"
#include "server/solver/solution.hpp"

namespace tutti::solver {

/// Solves networks, and remembers the answers by content. Any thread may call it.
class Solver {
 public:
  struct Options {
    std::filesystem::path cache_folder;  ///< Empty keeps nothing on disk.
    size_t memory_bytes = size_t{256} << 20;
    size_t disk_bytes = size_t{512} << 20;
  };

  explicit Solver(Options options);
  ~Solver();

  /// Throws a FieldError if the network is wrong or past a limit, and an Error if it does not converge.
  std::shared_ptr<const Solution> solve(const Network& network, const Progress& progress);

 private:
  class Cache;
  std::unique_ptr<Cache> cache_;
};

}  // namespace tutti::solver
