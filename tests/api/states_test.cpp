// Stationary states, their stability and linear modes, through the public interface alone.
#include "fnls/states.hpp"

#include <gtest/gtest.h>

#include "api/helpers.hpp"
#include "fnls/formula.hpp"
#include "fnls/simulation.hpp"

namespace fnls {
namespace {

constexpr double pi = 3.14159265358979323846;

Complex hump(const Point& x) { return std::exp(-x[0] * x[0] / 2); }

/// Returns the ordinary equation without a nonlinearity, on a periodic line from -reach to reach.
Problem ring(Index points, double reach) {
  Problem problem;
  problem.alpha = 2;
  problem.rho = 0;
  problem.grid = {points};
  problem.domain = {-reach, reach};
  problem.boundary = "periodic";
  problem.space_order = 0;
  problem.ts_type = "split4";
  return problem;
}

/// Its solitons are √(-2μ) sech(√(-μ) x), with the mass 4√(-μ).
Problem cubic() {
  Problem problem = ring(125, 16);
  problem.rho = 1;
  return problem;
}

StateRequest at_mu(double mu) {
  StateRequest request;
  request.chemical_potential = {mu};
  return request;
}

// Its soliton at μ = (-1, -2) is (√2 Q, Q) with Q = 1.5 sech²(x/2), and ∫Q² = 6.
TEST(StateSearch, TakesASourceFromAFormula) {
  Problem problem = ring(191, 24);
  problem.sources = {FormulaReader(problem).source("-conj(u)*v; -v-u^2/2")};
  StateSearch search(PETSC_COMM_WORLD, problem, {hump, hump}, at_mu(-1));
  search.run();
  EXPECT_EQ(search.chemical_potential(1), -2);
  EXPECT_NEAR(search.mass(0), 12, 1e-8);
}

// A plane wave of the density 1 on a ring of length 2π has μ = -ρ, and ripples branch off it at ρ = 1/2.
TEST(SerialStateSearch, FollowsAParameterAndTheBranchThatLeaves) {
  const auto with_rho = [](double rho) {
    Problem problem = ring(12, pi);
    problem.rho = rho;
    return problem;
  };
  StateRequest request;
  request.mass = {2 * pi};
  request.family_parameter = with_rho;
  request.family_start = 0.4;
  request.family_end = {0.6};
  request.family_count = 2;
  request.family_branches = 1;
  StateSearch family(PETSC_COMM_WORLD, with_rho(0.4), {[](const Point&) { return Complex(1); }}, request);
  std::vector<int> branches;
  family.run([&](const StateSearch& state) {
    branches.push_back(state.branch());
    if (state.branch() > 0) return;
    EXPECT_NEAR(state.chemical_potential(0), -state.parameter(), 1e-9);
  });
  EXPECT_EQ(branches, (std::vector{0, 0, 1}));
  ASSERT_EQ(family.thresholds().size(), 1U);
  EXPECT_EQ(family.thresholds()[0].kind, Threshold::Kind::bifurcation);
  EXPECT_NEAR(family.thresholds()[0].parameter, 0.5, 1e-6);
  EXPECT_LT(family.chemical_potential(0), -0.6);
}

TEST(StateSearch, FindsASolitonByEachMethod) {
  using Method = StateRequest::Method;
  for (const Method method : {Method::newton, Method::descent, Method::ground_state}) {
    StateRequest request = at_mu(-1);
    request.method = method;
    StateSearch search(PETSC_COMM_WORLD, cubic(), {hump}, request);
    EXPECT_THROW(search.mass(0), Error);
    int states = 0;
    search.run([&](const StateSearch&) { ++states; });
    EXPECT_EQ(states, 1);
    EXPECT_NEAR(search.mass(0), 4, 1e-7);
    EXPECT_NEAR(search.energy(), -4.0 / 3, 1e-7);
    EXPECT_LT(search.residual(), 1e-8);
    EXPECT_THROW(search.stability(), Error);
    EXPECT_THROW(search.run(), Error);
  }
}

TEST(StateSearch, EstimatesWhatTheGridCosts) {
  Problem problem = cubic();
  problem.space_order = 2;
  StateSearch search(PETSC_COMM_WORLD, problem, {hump}, at_mu(-1));
  search.run();
  const double error = std::abs(search.mass(0) / 4 - 1);
  EXPECT_GT(search.estimate().grid, error / 2);
  EXPECT_LT(search.estimate().grid, error * 10);
  EXPECT_LT(search.estimate().box, error / 100);
}

TEST(StateSearch, RefusesWhatFixesNoState) {
  StateRequest both = at_mu(-1);
  both.mass = {1};
  EXPECT_THROW(StateSearch(PETSC_COMM_WORLD, cubic(), {hump}, both), Error);
  EXPECT_THROW(StateSearch(PETSC_COMM_WORLD, cubic(), {hump}, at_mu(NAN)), Error);
  EXPECT_THROW(StateSearch(PETSC_COMM_WORLD, cubic(), {}, at_mu(-1)), Error);
  Problem moving = cubic();
  moving.potential = [](const Point&, double t) { return t; };
  EXPECT_THROW(StateSearch(PETSC_COMM_WORLD, moving, {hump}, at_mu(-1)), Error);
}

TEST(StateSearch, GoesOnWithAFamilyFromItsCheckpoint) {
  struct Interruption {};
  const ScratchFolder folder;
  StateRequest request = at_mu(-1);
  request.family_end = {-1.3};
  request.family_count = 4;
  Files files;
  files.output = folder.path("family.h5");
  files.checkpoint = folder.path("family.checkpoint.h5");
  files.checkpoint_interval = 1;
  const auto check_mass = [](const StateSearch& now) {
    EXPECT_NEAR(now.mass(0), 4 * std::sqrt(-now.chemical_potential(0)), 1e-6);
  };
  {
    StateSearch first(PETSC_COMM_WORLD, cubic(), {hump}, request, files);
    const auto interrupt = [&](const StateSearch& now) {
      check_mass(now);
      if (now.chemical_potential(0) < -1.15) throw Interruption();
    };
    EXPECT_THROW(first.run(interrupt), Interruption);
  }
  files.restart = true;
  StateSearch second(PETSC_COMM_WORLD, cubic(), {hump}, request, files);
  second.run([&](const StateSearch& now) {
    EXPECT_LT(now.chemical_potential(0), -1.05);
    check_mass(now);
  });
  EXPECT_DOUBLE_EQ(second.chemical_potential(0), -1.3);
}

#ifdef FNLS_WITH_SLEPC

// With f = 2n, V = 1 and the phase-dependent term S = hū, the uniform state with 2n = 1 + h is at rest. Its ripples of
// wavenumber k have λ² = (2 + 2h - k²)(k² - 2h).
TEST(OwnTerm, RunsThroughNewtonItsStabilityAndTime) {
  static constexpr double drive = 0.2;
  Problem problem = ring(15, pi);
  problem.rho = 2;
  problem.potential = FormulaReader(problem).potential("1");
  SourceTerm term;
  term.value = [](const Point&, double, const Complex* u, Complex* s) { s[0] = drive * std::conj(u[0]); };
  term.steady = true;
  problem.sources = {term};

  StateRequest request;
  request.stability = 1;
  const Computation::InitialData guess = [](const Point&) { return 0.8; };
  StateSearch search(PETSC_COMM_WORLD, problem, {guess}, request);
  search.run();
  const double amplitude = std::sqrt((1 + drive) / 2);
  const double rate = std::sqrt((1 + 2 * drive) * (1 - 2 * drive));
  EXPECT_LT(distance_from(search, 0, [&](double) { return amplitude; }), 1e-9);
  EXPECT_EQ(search.stability().verdict, Verdict::unstable);
  EXPECT_NEAR(search.stability().growth_rate, rate, 1e-7);

  Vec start = search.vec(0);
  ASSERT_EQ(VecAXPY(start, 1e-6, search.perturbation(0, 0)), 0);
  Simulation run(PETSC_COMM_WORLD, problem, {guess});
  run.set_fields({start});
  const double first_distance = distance_from(run, 0, [&](double) { return amplitude; });
  run.run_to(3);
  const double last_distance = distance_from(run, 0, [&](double) { return amplitude; });
  EXPECT_NEAR(std::log(last_distance / first_distance) / 3, rate, 1e-3);
}

// The mass of the solitons of f = n³ - n⁴/2 has a minimum, at which they become stable (Vakhitov and Kolokolov).
TEST(SerialStateSearch, GivesTheThresholdsOfAFamily) {
  Problem problem = ring(96, 16);
  problem.nonlinearity = FormulaReader(problem).nonlinearity("n^3-n^4/2");
  StateRequest request = at_mu(-0.15);
  request.family_end = {-0.2};
  request.family_count = 2;
  request.stability = 1;
  StateSearch search(PETSC_COMM_WORLD, problem, {hump}, request);
  std::vector<Verdict> verdicts;
  search.run([&](const StateSearch& now) { verdicts.push_back(now.stability().verdict); });
  EXPECT_EQ(verdicts, (std::vector{Verdict::unstable, Verdict::stable}));
  const std::vector<Threshold> thresholds = search.thresholds();
  ASSERT_EQ(thresholds.size(), 2U);
  EXPECT_EQ(thresholds[0].kind, Threshold::Kind::mass_turns);
  EXPECT_EQ(thresholds[1].kind, Threshold::Kind::gains_stability);
  EXPECT_NEAR(thresholds[0].chemical_potential[0], thresholds[1].chemical_potential[0], 1e-4);
}

TEST(LinearModes, AreThoseOfTheHarmonicOscillator) {
  Problem problem = ring(45, 7);
  problem.potential = FormulaReader(problem).potential("x^2");
  LinearModes modes(PETSC_COMM_WORLD, problem, 1, 2);
  EXPECT_THROW(modes.eigenvalues(), Error);
  modes.run();
  EXPECT_NEAR(modes.eigenvalues().at(0).real(), 1, 1e-8);
  EXPECT_NEAR(modes.eigenvalues().at(1).real(), 3, 1e-8);
  EXPECT_LT(distance_from(modes, 0, [](double x) { return std::exp(-x * x / 2) / std::pow(pi, 0.25); }), 1e-7);
  modes.select(1);
  EXPECT_NEAR(modes.energy(), 3, 1e-7);
  EXPECT_LT(modes.estimate().grid, 1e-6);
  EXPECT_THROW(modes.select(2), Error);
}

TEST(LinearModes, WarnThatTheyLeaveOutASource) {
  Problem problem = ring(45, 7);
  SourceTerm trap;
  trap.value = [](const Point& x, double, const Complex* u, Complex* s) { s[0] = x[0] * x[0] * u[0]; };
  trap.steady = true;
  problem.sources = {trap};
  const LinearModes modes(PETSC_COMM_WORLD, problem, 1, 1);
  ASSERT_EQ(modes.warnings().size(), 1U);
  EXPECT_EQ(modes.warnings()[0].topic, "sources");
}

#endif

}  // namespace
}  // namespace fnls
