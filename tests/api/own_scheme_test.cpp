// Schemes that a program registers.
#include "api/helpers.hpp"
#include "fnls/scheme.hpp"
#include "fnls/simulation.hpp"
#include "harness/dense.hpp"

namespace fnls {
namespace {

/// Sets `rate` to -i(Ku + Wu + S) for the present fields.
void evaluate_rate(TimeStep& step, int c, double t, Complex* rate, Complex* w) {
  step.multiply(c, step.field(c), rate);
  step.local_term(c, t, w);
  step.add_sources(c, t, 1, rate);
  for (Index j = 0; j < step.size(); ++j) rate[j] = -imaginary_unit * (rate[j] + w[j] * step.field(c)[j]);
}

/// Returns the Runge-Kutta scheme whose stages each start from the one before, with these nodes and weights.
SchemeDefinition runge_kutta(const std::vector<double>& nodes, const std::vector<double>& weights) {
  SchemeDefinition scheme;
  scheme.order = static_cast<int>(nodes.size());
  scheme.work_arrays = 7;
  scheme.sources = SchemeDefinition::Sources::any;
  scheme.advance = [=](TimeStep& step) {
    const auto start = [&](int c) { return step.work(3 * c); };
    const auto sum = [&](int c) { return step.work(3 * c + 1); };
    const auto rate = [&](int c) { return step.work(3 * c + 2); };
    for (int c = 0; c < step.components(); ++c) {
      std::copy_n(step.field(c), step.size(), start(c));
      std::copy_n(step.field(c), step.size(), sum(c));
    }
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      for (int c = 0; c < step.components(); ++c)
        evaluate_rate(step, c, step.time() + nodes[k] * step.length(), rate(c), step.work(6));
      for (int c = 0; c < step.components(); ++c) {
        for (Index j = 0; j < step.size(); ++j) {
          sum(c)[j] += weights[k] * step.length() * rate(c)[j];
          const bool is_last = k + 1 == nodes.size();
          step.field(c)[j] = is_last ? sum(c)[j] : start(c)[j] + nodes[k + 1] * step.length() * rate(c)[j];
        }
      }
    }
  };
  return scheme;
}

/// The backward Euler step, with W from the old level: (i - τ(K + W)) u⁺ = i u.
SchemeDefinition backward_euler() {
  SchemeDefinition scheme;
  scheme.order = 1;
  scheme.weights = {1};
  scheme.work_arrays = 1;
  scheme.advance = [](TimeStep& step) {
    Complex* u = step.field(0);
    step.local_term(0, step.time(), step.work(0));
    for (Index j = 0; j < step.size(); ++j) u[j] *= imaginary_unit;
    step.solve(0, 1, step.work(0), u, u);
  };
  return scheme;
}

Problem periodic_problem(const std::string& scheme, double dt) {
  Problem problem;
  problem.grid = {12};
  problem.domain = {0, 2 * pi};
  problem.boundary = "periodic";
  problem.space_order = 0;
  problem.rho = 1;
  problem.ts_type = scheme;
  problem.dt = dt;
  return problem;
}

Complex wave(const Point& x) { return std::polar(1.0, x[0]); }

/// With the coupling 1 and β = 1, a plane wave of wavenumber 1 passes between two components as cos t and i sin t.
double error_in_coupler(Problem problem, Simulation::Estimate* estimate = nullptr) {
  problem.coupling = {{1}};
  problem.rho = 2;
  Simulation run(PETSC_COMM_WORLD, problem, {wave, [](const Point&) { return Complex(); }});
  run.run_to(0.4);
  if (estimate != nullptr) *estimate = run.estimate();
  return distance_from(run, 1, [](double x) { return Complex(0, std::sin(0.4)) * std::polar(1.0, x + 0.4); });
}

TEST(OwnScheme, HasItsOrderWithACoupling) {
  register_scheme("classical", runge_kutta({0, 0.5, 0.5, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}));
  const double coarse = error_in_coupler(periodic_problem("classical", 0.02));
  const double fine = error_in_coupler(periodic_problem("classical", 0.01));
  EXPECT_NEAR(std::log2(coarse / fine), 4, 0.1);
}

TEST(OwnScheme, HasNoEstimateInTimeAboveOrderThree) {
  register_scheme("classical", runge_kutta({0, 0.5, 0.5, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}));
  Simulation::Estimate estimate{};
  error_in_coupler(periodic_problem("classical", 0.02), &estimate);
  EXPECT_TRUE(std::isnan(estimate.time));
}

TEST(OwnScheme, TakesAdaptiveSteps) {
  register_scheme("midpoint", runge_kutta({0, 0.5}, {0, 1}));
  Problem problem = periodic_problem("midpoint", 0.2);
  problem.ts_adapt_type = "basic";
  problem.ts_rtol = 1e-6;
  EXPECT_LT(error_in_coupler(problem), 1e-4);
}

TEST(OwnScheme, SolvesWithAComplexDiagonalAndEstimatesItsError) {
  register_scheme("backward", backward_euler());
  Problem problem = periodic_problem("backward", 0.01);
  problem.rho = 0;
  const Complex potential(1, -0.1);
  problem.potential = [&](const Point&, double) { return potential; };
  problem.steady_potential = true;
  Simulation run(PETSC_COMM_WORLD, problem, {wave});
  run.run(20);
  const Complex factor = std::pow(1.0 + imaginary_unit * problem.dt * (1.0 + potential), -20);
  EXPECT_LT(distance_from(run, 0, [&](double x) { return factor * std::polar(1.0, x); }), 1e-8);
  const double error = std::abs(factor / std::exp(-0.2 * imaginary_unit * (1.0 + potential)) - 1.0);
  EXPECT_NEAR(run.estimate().time / error, 1, 0.2);
}

TEST(OwnScheme, IntegratesOverAllRanks) {
  SchemeDefinition scheme;
  scheme.order = 1;
  scheme.advance = [](TimeStep& step) {
    Complex* u = step.field(0);
    double squares = 0;
    for (Index j = 0; j < step.size(); ++j) squares += std::norm(u[j]);
    const double mass = step.integral(squares);
    for (Index j = 0; j < step.size(); ++j) u[j] /= std::sqrt(mass);
  };
  register_scheme("normalising", scheme);
  Simulation run(PETSC_COMM_WORLD, periodic_problem("normalising", 0.01), {wave});
  run.run(1);
  EXPECT_LT(distance_from(run, 0, [](double x) { return std::polar(1 / std::sqrt(2 * pi), x); }), 1e-14);
}

TEST(OwnScheme, IsRefusedTermsThatItDoesNotTake) {
  register_scheme("backward", backward_euler());
  EXPECT_THROW(error_in_coupler(periodic_problem("backward", 0.01)), Error);
}

TEST(OwnScheme, MustDeclareItsWeightsAndArrays) {
  SchemeDefinition other_weight = backward_euler();
  other_weight.weights = {0.5};
  SchemeDefinition no_arrays = backward_euler();
  no_arrays.work_arrays = 0;
  for (const SchemeDefinition& faulty : {other_weight, no_arrays}) {
    register_scheme("faulty", faulty);
    Simulation run(PETSC_COMM_WORLD, periodic_problem("faulty", 0.01), {wave});
    EXPECT_THROW(run.run(1), Error);
  }
}

TEST(OwnScheme, MayNotReplaceABuiltInOne) { EXPECT_THROW(register_scheme("cn", backward_euler()), Error); }

}  // namespace
}  // namespace fnls
