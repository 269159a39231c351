#pragma once

#include "support/standard.hpp"

namespace fnls {

/// The Gauss-Legendre quadrature rule on (0, 1).
struct GaussRule {
  explicit GaussRule(int points);

  struct Node {
    double at, weight;
    /// The values here of the Legendre polynomials of degrees n - 1 and n - 2, the highest that n points can tell
    /// apart. A function's coefficients on them show how well the rule resolves it.
    std::array<double, 2> highest;
  };
  std::vector<Node> nodes;
};

}  // namespace fnls
