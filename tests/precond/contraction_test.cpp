#include "precond/omega.hpp"

#include <cmath>
#include <map>

#include "harness/dense.hpp"
#include "precond/linear_solver.hpp"
#include "precond/spectra.hpp"

namespace fnls {
namespace {

TEST(Dntb, RichardsonTakesThePapersTwoHalfSteps) {
  TestSystem system(problem_on({19}, 1.5), 0.2, 0.7, 15);
  const Field f = random_field(19, 16);
  const double omega = 0.6;
  const Matrix b = -1 * system.d, h = imaginary_unit + system.t;
  const auto plus_f = [&](Field x) {
    std::transform(x.begin(), x.end(), f.begin(), x.begin(), std::plus<>());
    return x;
  };
  Field expected(19);
  for (int k = 0; k < 3; ++k) {
    const Field half = solve(omega + b, plus_f((omega + -1 * h) * expected));
    expected = solve(omega + h, plus_f((omega + -1 * b) * half));
  }
  const ScopedOptions options(
      "-ksp_type richardson -pc_type dntb -pc_omega 0.6 -ksp_max_it 3 -ksp_convergence_test skip");
  LinearSolver solver(PETSC_COMM_WORLD, "", {"none"});
  solver.attach(system.block);
  const Field x = applied(
      system.equation.grid, [&](const Complex* in, Complex* out) { solver.solve(in, out, 0, 0); }, f);
  EXPECT_LT(relative_error(x, expected), 1e-10);
}

TEST(SerialDntb, TheSpectralRadiusIsAtMostSigma) {
  std::mt19937 random(17);
  std::uniform_real_distribution<double> uniform(0, 1);
  const auto between = [&](double low, double high) { return low * std::pow(high / low, uniform(random)); };
  for (int trial = 0; trial < 25; ++trial) {
    const double alpha = trial == 0 ? 2 : 1 + uniform(random);
    const double omega = between(0.05, 5);
    TestSystem system(problem_on({static_cast<Index>(4 + random() % 20)}, alpha), between(0.01, 2),
                      trial == 1 ? 0 : between(0.01, 5), random());
    const ScopedOptions options("-pc_omega " + exact(omega));
    Watch watch;
    double radius = 0;
    for (const Complex& z :
         preconditioned_spectrum(system.block, named_preconditioner(PETSC_COMM_WORLD, "dntb"), watch)) {
      radius = worse(radius, std::abs(1.0 - z));
    }
    const Reals mu = toeplitz_spectrum(system.block, watch);
    const Interval lambda{system.block.range().lowest, system.block.range().highest};
    const double sigma = contraction_bound(omega, lambda, {mu.front(), mu.back()});
    const double sigma_hat =
        contraction_bound(omega, lambda, toeplitz_bounds(system.equation.laplacian()).times(system.block.scale()));
    EXPECT_LE(radius, sigma + 1e-10);
    EXPECT_LE(sigma, sigma_hat + 1e-12);
    EXPECT_LT(sigma_hat, 1);
    if (trial == 1) {
      EXPECT_NEAR(radius, sigma, 1e-10);  // With D = 0 the bound is attained.
    }
  }
}

/// Computes σ̂ as the paper defines it, by maxima over the intervals.
double sampled_bound(double omega, const Interval& lambda, const Interval& mu) {
  double first = 0, second = 0;
  for (int k = 0; k <= 6; ++k) {
    const double l = lambda.lowest + (lambda.highest - lambda.lowest) * k / 6;
    const double m = mu.lowest + (mu.highest - mu.lowest) * k / 6;
    first = worse(first, std::abs((omega + l) / (omega - l)));
    second = worse(second, ((omega - m) * (omega - m) + 1) / ((omega + m) * (omega + m) + 1));
  }
  return first * std::sqrt(second);
}

TEST(SerialOptimalOmega, EqualsABruteForceMinimumInAllSevenCases) {
  std::mt19937 random(18);
  std::uniform_real_distribution<double> exponent(-1.3, 1.3);
  const auto draw = [&] { return std::pow(10, exponent(random)); };
  std::map<std::string, int> seen;
  for (int trial = 0; trial < 1500; ++trial) {
    const auto [small, large] = std::minmax({draw(), draw()});
    const auto [low, high] = std::minmax({draw(), draw()});
    const Interval lambda{trial % 50 == 0 ? 0 : -large, trial % 10 == 0 ? 0 : -small};
    const Interval mu{low, high};
    const OptimalOmega best = optimal_omega(lambda, mu);
    ++seen[best.theorem_case];
    double least = 1;
    for (int k = 0; k <= 2000; ++k) {
      const double bound = sampled_bound(std::pow(10, -2 + k / 500.0), lambda, mu);
      ASSERT_FALSE(std::isnan(bound));
      least = std::min(least, bound);
    }
    const double reached = sampled_bound(best.omega, lambda, mu);
    EXPECT_LE(reached, least + 1e-12) << "case " << best.theorem_case;
    EXPECT_NEAR(contraction_bound(best.omega, lambda, mu), reached, 1e-12);
  }
  for (const char* name : {"a", "b", "c", "d1", "d2", "e", "f"}) EXPECT_GE(seen[name], 5) << name;
}

}  // namespace
}  // namespace fnls
