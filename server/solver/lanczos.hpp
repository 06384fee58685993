#pragma once

#include <functional>
#include <vector>

namespace tutti::solver {

/// A symmetric matrix, as its product with a vector.
using Product = std::function<void(const double* in, double* out)>;

struct Eigenpair {
  double value = 0;
  std::vector<double> vector;  ///< Of unit length.
};

/// The `count` eigenvalues of the largest size, largest first, or fewer if they do not converge. `spare` more
/// are sought than returned, which keeps the second of two close ones from being passed over.
std::vector<Eigenpair> largest_eigenpairs(const Product& product, int order, int count, int spare);

}  // namespace tutti::solver
