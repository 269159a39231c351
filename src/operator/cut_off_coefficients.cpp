#include "operator/stencil.hpp"

namespace fnls {

// The first coefficients come from a tanh-sinh rule, which stays accurate with a singularity at an end.
CutOffCoefficients::CutOffCoefficients(const std::function<double(double)>& f, const Derivatives& at_end)
    : at_end_(at_end) {
  constexpr int nodes_a_side = 320;  // These resolve cos(jξ) up to j = near.
  constexpr double reach = 3.3;      // Beyond this the weights are below the rounding error.
  constexpr double step = reach / nodes_a_side;
  for (int k = -nodes_a_side; k <= nodes_a_side; ++k) {
    const double growth = std::exp(pi * std::sinh(k * step));
    const double xi = pi * growth / (1 + growth);
    const double weight = step * std::cosh(k * step) * xi / (1 + growth) * f(xi);
    const Complex turn = std::polar(1.0, xi);
    Complex wave = 1;  // exp(ijξ)
    for (double& coefficient : first_) {
      coefficient += weight * wave.real();
      wave *= turn;
    }
  }
}

// For the later coefficients, integration by parts gives (-1)^j (f'(π) / j² - f'''(π) / j⁴ + ...) / π.
double CutOffCoefficients::operator()(Index j) const {
  if (j < near) return first_[j];
  const double inverse_square = 1 / std::pow(static_cast<double>(j), 2);
  double sum = 0;
  for (int n = static_cast<int>(at_end_.size()) - 1; n > 0; n -= 2) sum = (at_end_[n] - sum) * inverse_square;
  return (j % 2 == 0 ? sum : -sum) / pi;
}

}  // namespace fnls
