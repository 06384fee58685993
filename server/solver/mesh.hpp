#pragma once

#include <array>
#include <span>

#include "server/solver/band_matrix.hpp"
#include "server/solver/body.hpp"
#include "server/solver/spline.hpp"

namespace tutti::solver {

/// How many cells a request needs along x and along y.
std::array<int, 2> mesh_cells(const Request& request);
/// About how many coefficients each mode then has.
int mesh_order(const Request& request);

/// A plate's equation, K u = ω² M u, for the modes of one symmetry. The basis is the products of splines
/// along the two sides, so every matrix is a sum of Kronecker products of narrow bands.
class Mesh {
 public:
  /// One for each symmetry that the edges have: one, two or four.
  static std::vector<Mesh> parts_of(const Request& request);

  Mesh(const Object& object, std::array<int, 2> cells, std::array<Splines::Parity, 2> parities);

  int order() const { return splines_[0].size() * splines_[1].size(); }
  /// Whether its lowest mode is rigid. No other can be.
  bool has_rigid_mode() const { return rigid_; }

  struct Weight {
    int index;
    double value;
  };
  /// The functions of the basis at a spot.
  std::vector<Weight> at(Spot spot) const;

  /// Zeros, with room for K.
  BandMatrix blank() const { return {order(), Splines::degree * (splines_[0].size() + 1)}; }
  /// Fills a blank with K − shift · M.
  void assemble(double shift, BandMatrix& matrix) const;

  std::vector<double> times_mass(std::span<const double> u) const { return times(mass_[0], mass_[1], u); }
  /// With M = L Lᵀ.
  std::vector<double> times_root(std::span<const double> u) const { return times(root_[0], root_[1], u); }
  std::vector<double> times_root_transposed(std::span<const double> u) const {
    return times(root_transposed_[0], root_transposed_[1], u);
  }

  /// The vector whose product with v is ∫ ∇u·∇v.
  std::vector<double> times_slope(std::span<const double> u) const;

 private:
  using Banded = Splines::Banded;
  using Pair = std::array<Banded, 2>;

  std::vector<double> times(const Banded& inner, const Banded& outer, std::span<const double> u) const;
  Pair integrals(int a, int b) const { return {splines_[0].integrals(a, b), splines_[1].integrals(a, b)}; }

  Object object_;
  bool rigid_;
  /// The side with fewer splines comes first and runs fastest, which keeps the band narrow.
  std::array<Splines, 2> splines_;
  bool turned_;
  Pair mass_;
  Pair slope_;
  Pair root_;
  Pair root_transposed_;
};

}  // namespace tutti::solver
