#include "server/solver/solver.hpp"

#include "server/base/error.hpp"
#include "server/solver/cache.hpp"

namespace tutti::solver {

Solver::Solver(Options options) : cache_(std::make_unique<Cache>(std::move(options))) {}
Solver::~Solver() = default;

std::shared_ptr<const Solution> Solver::solve(const Network& network, const Progress& progress) {
  for (size_t i = 0; i < network.objects.size(); ++i) {
    within(element("objects", i), [&] { check(network.objects[i]); });
  }
  const Plan plan = make_plan(network);
  const std::string key = Cache::key_of(network);
  Cache::Entry solution = cache_->find(key, plan);
  if (!solution) {
    solution = std::make_shared<NetworkModes>(network, plan, progress);
    cache_->keep(key, solution);
  }
  return solution;
}

}  // namespace tutti::solver
