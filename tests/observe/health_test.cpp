// Each warning comes just above its threshold, and not below it.
#include "observe/health.hpp"

#include "observe/measured_level.hpp"

namespace fnls {
namespace {

std::string initial_warnings(const Problem& problem, const Function& initial) {
  MeasuredLevel measured(problem, {initial});
  warn_about_initial_data(measured.equation, measured.level, measured.record);
  return measured.warnings();
}

/// Returns a wave that has this share of its mass in the highest third of the frequencies of 61 points.
Function rippled(double share) {
  return [=](const Point& x) { return std::sqrt(1 - share) + std::sqrt(share) * plane_wave(25)(x); };
}

/// Returns the warnings about a bell between walls, after `change` has been made to its record.
std::string warnings_after(const Problem& problem, const std::function<void(ComponentRecord&)>& change) {
  MeasuredLevel measured(problem, {bell});
  const RunTotals totals(measured.record, measured.equation.phases);
  change(measured.record.of[0]);
  warn_about_fields(measured.equation, measured.record, totals);
  return measured.warnings();
}

TEST(Health, OfInitialDataAtTheWalls) {
  Problem problem = free_problem({99}, 5, "zero");
  const auto on_pedestal = [](double height) { return [=](const Point& x) { return bell(x) + height; }; };
  EXPECT_EQ(initial_warnings(problem, on_pedestal(0.9e-3)), "");
  EXPECT_EQ(initial_warnings(problem, on_pedestal(1.1e-3)), "initial_walls");
  problem.fit_walls = true;
  EXPECT_EQ(initial_warnings(problem, on_pedestal(1.1e-3)), "");
  EXPECT_EQ(initial_warnings(problem, [](const Point& /*x*/) { return 0.0; }), "zero");
}

TEST(Health, OfInitialDataDependsOnTheOrder) {
  Problem problem = free_problem({61}, pi, "periodic");
  EXPECT_EQ(initial_warnings(problem, rippled(0.9e-2)), "");
  EXPECT_EQ(initial_warnings(problem, rippled(1.1e-2)), "initial_resolution");
  problem.space_order = 4;
  EXPECT_EQ(initial_warnings(problem, rippled(0.9e-4)), "");
  EXPECT_EQ(initial_warnings(problem, rippled(1.1e-4)), "initial_resolution");
}

TEST(Health, OfAGridCountsFromItsFirstResolution) {
  MeasuredLevel measured(free_problem({61}, pi, "periodic"), {rippled(0.005)});
  const RunTotals totals(measured.record, measured.equation.phases);
  measured.set({rippled(0.045)});
  warn_about_fields(measured.equation, measured.record, totals);
  EXPECT_EQ(measured.warnings(), "");
  measured.set({rippled(0.055)});
  warn_about_fields(measured.equation, measured.record, totals);
  EXPECT_EQ(measured.warnings(), "outgrown");
}

TEST(Health, AtTheWallsDependsOnWhatTheyAre) {
  const auto at_walls = [](double share) { return [=](ComponentRecord& record) { record.near_walls = share; }; };
  Problem problem = free_problem({99}, 5, "zero");
  EXPECT_EQ(warnings_after(problem, at_walls(0.9e-3)), "");
  EXPECT_EQ(warnings_after(problem, at_walls(1.1e-3)), "walls");
  problem.absorb_width = 1;
  EXPECT_EQ(warnings_after(problem, at_walls(0.9e-2)), "");
  EXPECT_EQ(warnings_after(problem, at_walls(1.1e-2)), "walls");
  problem.absorb_width = 0;
  problem.fit_walls = true;
  EXPECT_EQ(warnings_after(problem, at_walls(0.5)), "");
}

TEST(Health, IgnoresTheLittleThatALossHasLeft) {
  const auto all_but_absorbed = [](ComponentRecord& record) {
    record.mass *= 1e-3;
    record.unresolved = 0.5;
    record.near_walls = 0.5;
  };
  EXPECT_EQ(warnings_after(free_problem({99}, 5, "zero"), all_but_absorbed), "");
}

/// Whether a bell counts as collapsed once it is as narrow as the grid, at the same mass.
bool collapses(double alpha, double rho) {
  Problem problem = free_problem({99}, 5, "periodic");
  problem.alpha = alpha;
  problem.rho = rho;
  MeasuredLevel measured(problem, {bell});
  const RunTotals totals(measured.record, measured.equation.phases);
  measured.set({[](const Point& x) { return 3.0 * bell({9 * x[0]}); }});
  return has_collapsed(measured.equation, measured.record, totals);
}

TEST(Health, KnowsThatACubicEquationOnALineCollapsesOnlyIfItFocusesAndAlphaIsAtMostOne) {
  EXPECT_TRUE(collapses(1, 1));
  EXPECT_FALSE(collapses(1.1, 1));
  EXPECT_FALSE(collapses(1, -1));
}

std::string step_warnings(double rho, double gain, int order) {
  Problem problem = free_problem({31}, pi, "periodic");
  problem.dt = 0.1;
  problem.rho = rho;
  problem.potential = [=](const Point& /*x*/, double /*t*/) { return Complex(0, gain); };
  MeasuredLevel measured(problem, {plane_wave(1)});
  warn_about_implicit_step(measured.equation, order, measured.record);
  return measured.warnings();
}

TEST(Health, OfAnImplicitStepDependsOnThePhaseAndTheGainInIt) {
  EXPECT_EQ(step_warnings(2.9, 9, 2), "");
  EXPECT_EQ(step_warnings(-3.1, 0, 2), "large_step");
  EXPECT_EQ(step_warnings(5.4, 0, 4), "");
  EXPECT_EQ(step_warnings(5.6, 0, 4), "large_step");
  EXPECT_EQ(step_warnings(0, -11, 2), "large_gain");
}

}  // namespace
}  // namespace fnls
