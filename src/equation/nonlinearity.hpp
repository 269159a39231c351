#pragma once

#include "equation/coefficients.hpp"
#include "grid/grid.hpp"

namespace fnls {

/// A value for Problem::nonlinearity that can take a stretch of points at once, and that knows its own form. Any other
/// function there is called point by point.
struct GridNonlinearity {
  /// The values of n, m and each component's density on a stretch, in this order; null for those that are not used.
  using Arguments = std::array<const double*, 2 + most_components>;
  /// The real and the imaginary parts of f, which last until the next call. The second is null if all are zero.
  using Result = std::pair<const double*, const double*>;
  using Values = std::function<Result(double time, Index first, Index count, const Arguments&)>;

  Complex operator()(const Site& site) const { return at_site(site); }

  std::function<Complex(const Site&)> at_site;
  /// For this rank's points of a grid, which outlives the result.
  std::function<Values(const Grid&)> on;
  std::array<bool, 2 + most_components> uses{};
  /// It has an imaginary part; it depends on neither x nor t.
  bool complex = false, uniform = false;
  /// As a polynomial in its arguments, if it is one.
  std::optional<int> degree;
};

}  // namespace fnls
