#include "grid/differences.hpp"

#include "support/array.hpp"
#include "support/quadrature.hpp"

namespace fnls {

double difference_ratio(int order, double xi) {
  if (order == spectral) return xi == 0 ? 1 : std::pow(xi / (2 * std::sin(xi / 2)), 2);
  const double z = 2 - 2 * std::cos(xi);
  double sum = 1;
  double term = 1;  // 2 z^{m-1} / (m² C(2m, m))
  for (int m = 1; m < order / 2; ++m) {
    term *= z * m * m / ((2.0 * m + 1) * (2.0 * m + 2));
    sum += term;
  }
  return sum;
}

// The distance follows from the Wiener-Hopf factor of the symbol. For order 2 it is 1/2 + α/4, and a higher order adds
// an integral over the logarithm of difference_ratio().
double wall_distance(double alpha, int order) {
  constexpr int gauss_points = 32;  // The integrand is smooth, so these reach the rounding error.
  static const GaussRule rule(gauss_points);
  double mean = 0;
  for (const GaussRule::Node& node : rule.nodes)
    mean += node.weight * std::log(difference_ratio(order, pi * node.at)) / std::pow(2 * std::sin(pi / 2 * node.at), 2);
  return 0.5 + alpha / 4 - alpha / 2 * mean;
}

}  // namespace fnls
