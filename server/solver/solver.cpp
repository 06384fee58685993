#include "server/solver/solver.hpp"

#include "server/base/error.hpp"

namespace tutti::solver {

class Solver::Cache {};

Solver::Solver(Options /*options*/) {}
Solver::~Solver() = default;

std::shared_ptr<const Solution> Solver::solve(const proto::Modal& /*network*/, const Progress& /*progress*/) {
  throw Error("the modal solver is not built yet");
}

}  // namespace tutti::solver
