#include "server/solver/lanczos.hpp"

#include <Spectra/SymEigsSolver.h>

#include <algorithm>

namespace tutti::solver {
namespace {

struct SpectraProduct {
  using Scalar = double;
  Eigen::Index rows() const { return order; }
  Eigen::Index cols() const { return order; }
  void perform_op(const double* in, double* out) const { product(in, out); }

  const Product& product;
  int order;
};

}  // namespace

std::vector<Eigenpair> largest_eigenpairs(const Product& product, int order, int count, int spare) {
  constexpr int max_restarts = 100;
  constexpr double tolerance = 1e-10;
  const int sought = std::min(count + spare, order - 1);
  SpectraProduct matrix{product, order};
  Spectra::SymEigsSolver<SpectraProduct> solver(matrix, sought, std::min(order, 2 * sought + 16));
  solver.init();
  solver.compute(Spectra::SortRule::LargestMagn, max_restarts, tolerance, Spectra::SortRule::LargestMagn);
  if (solver.info() != Spectra::CompInfo::Successful) return {};

  const Eigen::VectorXd values = solver.eigenvalues();
  const Eigen::MatrixXd vectors = solver.eigenvectors(count);
  std::vector<Eigenpair> pairs;
  pairs.reserve(vectors.cols());
  for (int i = 0; i < vectors.cols(); ++i) {
    pairs.push_back({values[i], {vectors.col(i).data(), vectors.col(i).data() + order}});
  }
  return pairs;
}

}  // namespace tutti::solver
