#pragma once

#include "grid/grid.hpp"

namespace fnls {

/// The discrete fractional Laplacian L: the Toeplitz matrix with the symbol (Σ_axes p(ξ)/h²)^{α/2}.
struct Stencil {
  double alpha;
  int order;

  /// p(ξ), the symbol of the central second difference of this order.
  double second_difference(double xi) const;
  /// p(ξ) / (2 sin(ξ/2))², which is smooth and positive.
  double correction(double xi) const;
  double symbol(const std::vector<Axis>& axes, const Point& xi) const;
  /// L's first column: the entry of offset j is stored at the point j. Each rank computes its own part.
  Reals column(const Grid& grid) const;
};

}  // namespace fnls
