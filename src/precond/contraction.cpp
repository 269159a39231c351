#include "precond/omega.hpp"

namespace fnls {
namespace {

/// Returns the paper's |g(λ, μ; ω)|, the contraction factor for one eigenvalue λ of D and one eigenvalue μ of T.
double g(double lambda, double mu, double omega) {
  return std::abs((omega + lambda) / (omega - lambda)) * std::hypot(omega - mu, 1) / std::hypot(omega + mu, 1);
}

/// Returns the ω that minimises |g| on [from, to]. It is an end, or a root of Υω⁴ + Θω² + Ξ (Remark 3.2).
double minimiser(double lambda, double mu, double from, double to) {
  const double upsilon = mu - lambda;
  const double theta = 2 * lambda * (mu * mu - 1) - mu * (mu * mu + lambda * lambda + 1);
  const double xi = lambda * (mu * mu + 1) * (lambda * mu - mu * mu - 1);
  // This form of the quadratic formula avoids cancellation. The roots for ω² are q/Υ and Ξ/q.
  const double q = -(theta + std::copysign(std::sqrt(theta * theta - 4 * upsilon * xi), theta)) / 2;
  double best = to;
  // A root that is not real is NaN here. Where D has zeros, `from` is 0, which is no admissible ω.
  for (const double omega : {from, std::sqrt(q / upsilon), std::sqrt(xi / q)}) {
    if (omega > 0 && omega >= from && omega <= to && g(lambda, mu, omega) < g(lambda, mu, best)) best = omega;
  }
  return best;
}

}  // namespace

double contraction_bound(double omega, const Interval& lambda, const Interval& mu) {
  return std::max({g(lambda.lowest, mu.lowest, omega), g(lambda.lowest, mu.highest, omega),
                   g(lambda.highest, mu.lowest, omega), g(lambda.highest, mu.highest, omega)});
}

// The names and the cases are those of the paper's Theorem 3.2.
OptimalOmega optimal_omega(const Interval& lambda, const Interval& mu) {
  const double lambda_star = std::sqrt(lambda.lowest * lambda.highest);
  const double mu_hat = std::hypot(mu.lowest, 1);
  const auto by_g1 = [&](double from, double to) { return minimiser(lambda.highest, mu.highest, from, to); };
  const auto by_g2 = [&](double from, double to) { return minimiser(lambda.highest, mu.lowest, from, to); };
  const auto by_g3 = [&](double from, double to) { return minimiser(lambda.lowest, mu.lowest, from, to); };

  if (mu.lowest * mu.highest <= 1) {
    if (lambda_star < mu_hat) return {by_g2(lambda_star, mu_hat), "e"};
    return {by_g3(mu_hat, lambda_star), "f"};
  }
  const double mu_tilde = std::sqrt(mu.lowest * mu.highest - 1);
  if (lambda_star < mu_tilde) {
    const double first = by_g1(lambda_star, mu_tilde);
    if (mu_tilde >= mu_hat) return {first, "b"};
    const double second = by_g2(mu_tilde, mu_hat);
    return {contraction_bound(first, lambda, mu) < contraction_bound(second, lambda, mu) ? first : second, "a"};
  }
  if (mu_tilde >= mu_hat) return {by_g3(mu_tilde, lambda_star), "c"};
  if (lambda_star < mu_hat) return {by_g2(lambda_star, mu_hat), "d1"};
  return {by_g3(mu_hat, lambda_star), "d2"};
}

}  // namespace fnls
