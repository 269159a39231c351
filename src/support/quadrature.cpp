#include "support/quadrature.hpp"

#include "support/array.hpp"

namespace fnls {

namespace {

/// Newton's method doubles the digits of a root in each step, and the first guess has two.
constexpr int newton_steps = 6;

/// Returns the Legendre polynomials of the degrees n, n - 1 and n - 2 at x, by Bonnet's recurrence.
std::array<double, 3> legendre(int n, double x) {
  std::array<double, 3> p{1, 0, 0};
  for (int m = 1; m <= n; ++m) {
    const double next = ((2 * m - 1) * x * p[0] - (m - 1) * p[1]) / m;
    p = {next, p[0], p[1]};
  }
  return p;
}

}  // namespace

GaussRule::GaussRule(int points) {
  const double n = points;
  for (int k = 0; k < points; ++k) {
    double x = -std::cos(pi * (k + 0.75) / (n + 0.5));  // the asymptotic position of the k-th root
    double slope = 0;
    std::array<double, 3> p{};
    for (int step = 0; step < newton_steps; ++step) {
      p = legendre(points, x);
      slope = n * (x * p[0] - p[1]) / (x * x - 1);
      x -= p[0] / slope;
    }
    const double weight = 1 / ((1 - x * x) * slope * slope);
    nodes.push_back({(1 + x) / 2, weight, {p[1], p[2]}});
  }
}

}  // namespace fnls
