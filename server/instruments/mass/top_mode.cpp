#include "server/instruments/mass/top_mode.hpp"

#include <Spectra/SymEigsSolver.h>

#include <algorithm>
#include <cmath>

#include "server/base/error.hpp"

namespace tutti::instruments::mass {
namespace {

constexpr Eigen::Index lanczos_vectors = 20;
constexpr Eigen::Index lanczos_restarts = 300;

/// 1 + M^-½ A M^-½ / radius. Its eigenvalues lie from 0 to 2, where Spectra's tolerances mean what they say.
struct ScaledPencil {
  using Scalar = double;

  const std::vector<Edge>& edges;
  const std::vector<double>& scales;  ///< M^-½.
  double radius;
  const std::function<void()>& working;

  Eigen::Index rows() const { return std::ssize(scales); }
  Eigen::Index cols() const { return rows(); }

  void perform_op(const double* in, double* out) const {
    working();
    // Fixed points go to the bottom of the spectrum.
    for (size_t i = 0; i < scales.size(); ++i) out[i] = scales[i] == 0 ? 0 : in[i];
    const double per_radius = 1 / radius;
    for (const auto& [from, to, weight] : edges) {
      const double force = weight * per_radius * (scales[from] * in[from] - scales[to] * in[to]);
      out[from] += scales[from] * force;
      out[to] -= scales[to] * force;
    }
  }
};

double gershgorin(const Pencil& pencil, double (*size)(double weight)) {
  const std::vector<double>& m = pencil.inertias;
  std::vector<double> sums(m.size());
  for (const auto& [from, to, weight] : pencil.edges) {
    const double share = size(weight) * (m[from] == 0 || m[to] == 0 ? 1 : 2);
    sums[from] += share;
    sums[to] += share;
  }
  double largest = 0;
  for (size_t i = 0; i < m.size(); ++i) largest = m[i] == 0 ? largest : std::max(largest, sums[i] / m[i]);
  return largest;
}

}  // namespace

double Pencil::quotient(std::span<const double> u) const {
  double form = 0;
  double norm = 0;
  for (const auto& [from, to, weight] : edges) form += weight * (u[from] - u[to]) * (u[from] - u[to]);
  for (size_t i = 0; i < inertias.size(); ++i) norm += inertias[i] * u[i] * u[i];
  return form / norm;
}

double Pencil::ceiling() const {
  return gershgorin(*this, [](double weight) { return std::max(weight, 0.0); });
}

TopMode top_mode(const Pencil& pencil, const std::function<void()>& working) {
  std::vector<double> scales = pencil.inertias;
  for (double& scale : scales) scale = scale == 0 ? 0 : 1 / std::sqrt(scale);
  const double radius = 1.01 * gershgorin(pencil, [](double weight) { return std::abs(weight); });
  ScaledPencil matrix{pencil.edges, scales, radius, working};

  // The top modes of a long chain crowd together as 1 / n², and telling them apart would take minutes.
  // Their common value is all that matters here.
  const auto n = static_cast<double>(matrix.rows());
  const double finest = std::clamp(1e-14 * n * n * n, 1e-11, 3e-4);
  for (const double tolerance : {finest, std::sqrt(finest)}) {
    Spectra::SymEigsSolver<ScaledPencil> solver(matrix, 1, std::min(lanczos_vectors, matrix.rows()));
    solver.init();
    if (solver.compute(Spectra::SortRule::LargestAlge, lanczos_restarts, tolerance) == 0) continue;
    const Eigen::MatrixXd vector = solver.eigenvectors();
    for (Eigen::Index i = 0; i < vector.rows(); ++i) scales[i] *= vector(i, 0);
    return {scales, 2 * tolerance * radius};
  }
  throw Error("the network's fastest mode could not be found, so its stability is unknown");
}

}  // namespace tutti::instruments::mass
