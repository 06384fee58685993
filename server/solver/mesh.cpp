#include "server/solver/mesh.hpp"

#include <algorithm>
#include <numbers>

#include "server/solver/sums.hpp"

namespace tutti::solver {
namespace {

using Parity = Splines::Parity;
constexpr int middle = Splines::degree;

/// Quintic splines with this many cells to a half wave are about a cent sharp,
constexpr double cells_per_heard_half_wave = 1.65;
/// and with this many they still have every mode.
constexpr double cells_per_half_wave = 1.15;
/// Along a side of length 1. This is for the corners, where the lowest modes converge slowly.
constexpr double fewest_cells = 16;

std::string_view edges_of(const Object& object, int axis) {
  return std::string_view(object.boundary).substr(2 * axis, 2);
}

Splines splines_along(const Object& object, int axis, int cells, Parity parity) {
  const std::string_view edges = edges_of(object, axis);
  return {edges[0], edges[1], side_length(object, axis), cells, parity};
}

/// The degree of the polynomial that fits these edges without bending, or 2 if none does.
int rigid_degree(std::string_view edges, Parity parity) {
  if (edges == "FF") return parity == Parity::even ? 0 : 1;
  return edges == "SF" || edges == "FS" ? 1 : 2;
}

/// Cholesky's lower factor.
Splines::Banded root_of(const Splines::Banded& matrix) {
  Splines::Banded root(matrix.size());
  for (int i = 0; i < matrix.size(); ++i) {
    const int first = std::max(0, i - middle);
    for (int j = first; j <= i; ++j) {
      double rest = matrix[i][j - i + middle];
      for (int k = first; k < j; ++k) rest -= root[i][k - i + middle] * root[j][k - j + middle];
      root[i][j - i + middle] = j == i ? std::sqrt(rest) : rest / root[j][middle];
    }
  }
  return root;
}

/// Calls visit(column, place in the band) for a row of a banded matrix.
void along_row(int row, int order, const auto& visit) {
  for (int column = std::max(0, row - middle); column < std::min(order, row + middle + 1); ++column) {
    visit(column, column - row + middle);
  }
}

Splines::Banded transpose_of(const Splines::Banded& matrix) {
  Splines::Banded transposed(matrix.size());
  for (int i = 0; i < matrix.size(); ++i) {
    along_row(i, matrix.size(), [&](int j, int band) { transposed[i][band] = matrix[j][2 * middle - band]; });
  }
  return transposed;
}

}  // namespace

std::array<int, 2> mesh_cells(const Request& request) {
  const double density = std::max(cells_per_heard_half_wave * wavenumber_at(request.object, request.heard),
                                  cells_per_half_wave * wavenumber_at(request.object, request.top)) /
                         std::numbers::pi;
  const auto along = [&](int axis) {
    return static_cast<int>(std::max(density, fewest_cells) * side_length(request.object, axis)) + 2;
  };
  return {along(0), along(1)};
}

int mesh_order(const Request& request) {
  const auto along = [&](int axis) {
    const std::string_view edges = edges_of(request.object, axis);
    return (mesh_cells(request)[axis] + Splines::degree) / (edges[0] == edges[1] ? 2 : 1);
  };
  return along(0) * along(1);
}

std::vector<Mesh> Mesh::parts_of(const Request& request) {
  const auto parities = [&](int axis) {
    const std::string_view edges = edges_of(request.object, axis);
    return edges[0] == edges[1] ? std::vector{Parity::even, Parity::odd} : std::vector{Parity::none};
  };
  std::vector<Mesh> parts;
  for (const Parity x : parities(0)) {
    for (const Parity y : parities(1))
      parts.emplace_back(request.object, mesh_cells(request), std::array{x, y});
  }
  return parts;
}

Mesh::Mesh(const Object& object, std::array<int, 2> cells, std::array<Parity, 2> parities)
    : object_(object),
      // Tension resists a tilt, and stiffness a twist.
      rigid_(rigid_degree(edges_of(object, 0), parities[0]) +
                 rigid_degree(edges_of(object, 1), parities[1]) <=
             (object.gamma > 0 ? 0 : 1)),
      splines_{splines_along(object, 0, cells[0], parities[0]),
               splines_along(object, 1, cells[1], parities[1])},
      turned_(splines_[0].size() > splines_[1].size()) {
  if (turned_) std::swap(splines_[0], splines_[1]);
  mass_ = integrals(0, 0);
  slope_ = integrals(1, 1);
  root_ = {root_of(mass_[0]), root_of(mass_[1])};
  root_transposed_ = {transpose_of(root_[0]), transpose_of(root_[1])};
}

std::vector<Mesh::Weight> Mesh::at(Spot spot) const {
  const std::vector<Splines::Term> inner = splines_[0].at(turned_ ? spot.y : spot.x);
  std::vector<Weight> weights;
  for (const Splines::Term& b : splines_[1].at(turned_ ? spot.x : spot.y)) {
    for (const Splines::Term& a : inner) {
      weights.push_back({b.index * splines_[0].size() + a.index, a.derivatives[0] * b.derivatives[0]});
    }
  }
  return weights;
}

void Mesh::assemble(double shift, BandMatrix& matrix) const {
  const double tension = object_.gamma * object_.gamma;
  const double stiffness = object_.kappa * object_.kappa;
  const Pair curvature = integrals(2, 2);
  const Pair bow = integrals(2, 0);
  const Pair bow_transposed{transpose_of(bow[0]), transpose_of(bow[1])};
  const int width = splines_[0].size();
  matrix.clear();
  for (int line = 0; line < splines_[1].size(); ++line) {
    along_row(line, splines_[1].size(), [&](int other_line, int outer_band) {
      if (other_line < line) return;
      const auto outer = [&](const Pair& pair) { return pair[1][line][outer_band]; };
      for (int i = 0; i < width; ++i) {
        along_row(i, width, [&](int other, int band) {
          if (other_line == line && other < i) return;
          const auto product = [&](const Pair& a, const Pair& b) { return a[0][i][band] * outer(b); };
          const double bending =
              product(curvature, mass_) + product(mass_, curvature) +
              2 * (1 - object_.poisson) * product(slope_, slope_) +
              object_.poisson * (product(bow, bow_transposed) + product(bow_transposed, bow));
          matrix(other_line * width + other, line * width + i) =
              stiffness * bending + tension * (product(slope_, mass_) + product(mass_, slope_)) -
              shift * product(mass_, mass_);
        });
      }
    });
  }
}

std::vector<double> Mesh::times(const Banded& inner, const Banded& outer, std::span<const double> u) const {
  const int width = splines_[0].size();
  std::vector<double> product(u.size());
  std::vector<double> line(width + 2 * middle);
  for (int row = 0; row < outer.size(); ++row) {
    std::ranges::fill(line, 0);
    along_row(row, outer.size(), [&](int j, int band) {
      if (outer[row][band] != 0) subtract_scaled(&line[middle], &u[j * width], -outer[row][band], width);
    });
    for (int i = 0; i < width; ++i) {
      double sum = 0;
      for (int band = 0; band <= 2 * middle; ++band) sum += inner[i][band] * line[i + band];
      product[row * width + i] = sum;
    }
  }
  return product;
}

std::vector<double> Mesh::times_slope(std::span<const double> u) const {
  std::vector<double> sum = times(slope_[0], mass_[1], u);
  std::ranges::transform(sum, times(mass_[0], slope_[1], u), sum.begin(), std::plus());
  return sum;
}

}  // namespace tutti::solver
