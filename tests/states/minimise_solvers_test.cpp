// The minimiser's solvers for a few unknowns, on equations whose roots are known.
#include <gtest/gtest.h>

#include "states/minimise/mass_solver.hpp"

namespace fnls {
namespace {

using Values = std::vector<double>;

/// x² + y² = 25 and xy = 12 meet at (4, 3).
Values circle_and_hyperbola(const Values& x) { return {x[0] * x[0] + x[1] * x[1] - 25, x[0] * x[1] - 12}; }

/// The μ of the soliton of f = n - n² that has this mass. It falls from 0 towards -3/16.
double flat_top_mu(double mass) { return -3.0 / 16 * std::pow(std::tanh(mass / std::sqrt(3)), 2); }

/// Seeks the mass whose soliton has this μ, until the solver has it or gives up.
double flat_top_mass(MassSolver& solver, double mu, double first_mass) {
  Values mass{first_mass};
  while (!solver.has_failed()) {
    const double excess = flat_top_mu(mass[0]) - mu;
    if (std::abs(excess) < 1e-14) break;
    solver.advance(mass, {excess}, std::abs(excess / mu));
  }
  return mass[0];
}

template <class Solver>
void copy_through_archive(Solver& from, Solver& to) {
  SavedState state;
  Archive saving = Archive::saving_to(state);
  from.transfer(saving);
  Archive loading = Archive::loading_from(state);
  to.transfer(loading);
}

TEST(SerialBroyden, SolvesALinearSystemInOneStepAfterMeasuringIt) {
  Broyden solver(2);
  Values x{1.5, 1.5};
  for (int step = 0; step < 3; ++step) solver.advance(x, {3 * x[0] + x[1] - 5, x[0] - 2 * x[1] + 3}, 0.01);
  EXPECT_NEAR(x[0], 1, 1e-12);
  EXPECT_NEAR(x[1], 2, 1e-12);
  EXPECT_NEAR(solver.slope(0), 3, 1e-12);
  EXPECT_NEAR(solver.slope(1), -2, 1e-12);
}

TEST(SerialBroyden, FindsWhereACircleMeetsAHyperbola) {
  Broyden solver(2);
  Values x{5, 2};
  for (int step = 0; step < 14; ++step) solver.advance(x, circle_and_hyperbola(x), 1e-4);
  EXPECT_NEAR(x[0], 4, 1e-10);
  EXPECT_NEAR(x[1], 3, 1e-10);
}

TEST(SerialBroyden, KeepsAnUnknownPositiveWhenTheRootIsNot) {
  Broyden solver(1);
  Values x{1};
  solver.advance(x, {x[0] + 10}, 0.1);
  solver.advance(x, {x[0] + 10}, 0.1);
  EXPECT_DOUBLE_EQ(x[0], 0.9 / 3);
}

TEST(SerialBroyden, GoesOnFromAnArchive) {
  Broyden solver(2);
  Values x{5, 2};
  for (int step = 0; step < 4; ++step) solver.advance(x, circle_and_hyperbola(x), 1e-4);
  Broyden loaded(2);
  copy_through_archive(solver, loaded);
  Values y = x;
  solver.advance(x, circle_and_hyperbola(x), 1e-4);
  loaded.advance(y, circle_and_hyperbola(y), 1e-4);
  EXPECT_EQ(x, y);
}

TEST(SerialBroyden, RefusesTheArchiveOfAnotherSystem) {
  Broyden small(2);
  Broyden large(3);
  EXPECT_THROW(copy_through_archive(small, large), Error);
}

TEST(SerialMassSolver, FindsAFlatTopFromEitherSide) {
  const double mu = -0.1874;
  const double exact = std::sqrt(3) * std::atanh(std::sqrt(-16 * mu / 3));
  for (const double first_mass : {0.5, 4.0, 20.0}) {
    MassSolver solver(1);
    EXPECT_NEAR(flat_top_mass(solver, mu, first_mass), exact, 1e-9) << "from the mass " << first_mass;
  }
}

TEST(SerialMassSolver, GivesUpBeyondTheEndOfTheBranchAndKnowsTheNearestMu) {
  MassSolver solver(1);
  flat_top_mass(solver, -0.2, 1);
  EXPECT_TRUE(solver.has_failed());
  EXPECT_NEAR(-0.2 + solver.least_excess()[0], -3.0 / 16, 1e-12);
}

}  // namespace
}  // namespace fnls
