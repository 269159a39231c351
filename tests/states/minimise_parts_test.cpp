// The parts of the minimiser that work on fields, against closed forms.
#include "states/minimise/confinement.hpp"
#include "states/minimise/invariances.hpp"
#include "states/minimise/landscape.hpp"
#include "states/minimise/line_minimum.hpp"
#include "states/minimise/start_fields.hpp"
#include "states/minimise/symmetry.hpp"
#include "states/minimise/vortices.hpp"
#include "states/minimise_problems.hpp"

namespace fnls {
namespace {

Complex sech(const Point& x) { return 1 / std::cosh(x[0]); }

Constraint one_component(double mu, const std::vector<double>& mass) { return {1, {0}, {1}, {1}, {mu}, mass}; }

Equation rotating_trap(double rate, const std::function<double(const Point&)>& potential) {
  Problem problem = with_potential(periodic_problem({30, 27}, 6, -1), potential);
  problem.rotation = rate;
  return {PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate};
}

// For ρ = 2 and μ = -1, the soliton is sech x.
TEST(SearchLine, ScalesAMultipleOfTheSolitonBackOntoIt) {
  Equation equation(PETSC_COMM_WORLD, periodic_problem({175}, 20, 2), 1, PlanEffort::estimate);
  const Level level = level_with(equation, [](const Point& x) { return 50.0 * sech(x); });
  const Level direction = equation.make_level();
  Level workspace = equation.make_level();
  const Constraint nehari = one_component(-1, {});
  SearchLine line(equation, nehari, level, direction, workspace, 1e-12);
  const std::optional<SearchLine::Sample> origin = line.smallest_origin();
  ASSERT_TRUE(origin.has_value());
  EXPECT_NEAR(std::sqrt(origin->squared_scales[0]), 1.0 / 50, 1e-11);
}

TEST(SearchLine, FindsNoScalingForARepulsionBelowTheLinearLevel) {
  Equation equation(PETSC_COMM_WORLD, periodic_problem({35}, 10, -2), 1, PlanEffort::estimate);
  const Level level = level_with(equation, sech);
  const Level direction = equation.make_level();
  Level workspace = equation.make_level();
  const Constraint nehari = one_component(-1, {});
  EXPECT_FALSE(SearchLine(equation, nehari, level, direction, workspace, 1e-12).smallest_origin().has_value());
}

// On a ring of length 2π, the field 1 + a cos x of mass 1 has the energy a² / (2 + a²).
TEST(SearchLine, HasTheSlopeAndTheMinimumOfARayleighQuotient) {
  Equation equation(PETSC_COMM_WORLD, periodic_problem({15}, pi, 0), 1, PlanEffort::estimate);
  const double a = 0.3;
  const Level level = level_with(equation, [&](const Point& x) { return 1 + a * std::cos(x[0]); });
  const Level direction = level_with(equation, [](const Point& x) { return -std::cos(x[0]); });
  Level workspace = equation.make_level();
  const Constraint unit_mass = one_component(0, {1});
  SearchLine line(equation, unit_mass, level, direction, workspace, 0);
  const SearchLine::Sample origin = line.evaluate(0, line.scales_for_mass(0));
  EXPECT_NEAR(origin.excess[0], a * a / (2 + a * a), 1e-13);
  EXPECT_NEAR(origin.slope, -4 * a / std::pow(2 + a * a, 2), 1e-13);
  const LineMinimum minimum = find_minimum(line);
  EXPECT_NEAR(minimum.sample.theta, a, 1e-3 * a);
  EXPECT_FALSE(minimum.blocked);
}

TEST(Wells, AreANarrowDeepOneAndAWideShallowOne) {
  const auto potential = [](const Point& x) {
    return -9 * std::exp(-std::pow((x[0] - 5) / 0.2, 2)) - 2 * std::exp(-std::pow((x[0] + 4) / 2, 2));
  };
  Equation equation(PETSC_COMM_WORLD, with_potential(periodic_problem({250}, 10, 1), potential), 1,
                    PlanEffort::estimate);
  const std::vector<Well> wells = find_wells(equation, 0, landscape(equation, 0, Equation::Terms::linear));
  ASSERT_GE(wells.size(), 2U);
  const double spacing = equation.grid.axis(0).spacing();
  EXPECT_NEAR(wells[0].centre[0], 5, spacing);
  EXPECT_NEAR(wells[1].centre[0], -4, spacing);
  EXPECT_LT(wells[0].width, wells[1].width);
}

// With K = k², the centrifugal potential is -Ω² r² / 4.
TEST(Confinement, EndsWhereTheRotationOutrunsTheTrap) {
  const auto saturating = [](const Point& x) { return 4 * std::tanh(squared_radius(x) / 4); };
  EXPECT_EQ(confinement_under_rotation(rotating_trap(1.98, squared_radius)), Confinement::everywhere);
  EXPECT_EQ(confinement_under_rotation(rotating_trap(2.02, squared_radius)), Confinement::nowhere);
  EXPECT_EQ(confinement_under_rotation(rotating_trap(1, saturating)), Confinement::near_the_axis);
}

TEST(Vortices, ASingleOneTurnsWithTheRotation) {
  for (const double rate : {0.1, -0.1}) {
    Equation equation = rotating_trap(rate, squared_radius);
    Level level = level_with(equation, [](const Point& x) { return std::exp(-squared_radius(x) / 2); });
    ASSERT_TRUE(imprint_vortices(equation, {VortexPattern::Kind::centred_lattice, 1}, level));
    equation.refresh(level);
    const ComponentRecord record = Diagnostics(equation).measure(level).of[0];
    EXPECT_NEAR(record.angular_momentum[2] / record.mass, std::copysign(1, rate), 0.01);
  }
}

TEST(Vortices, ACurrentNeedsARing) {
  Equation equation = rotating_trap(1, squared_radius);
  const VortexPattern current{VortexPattern::Kind::ring_current, 1};
  Level disc = level_with(equation, hump);
  EXPECT_FALSE(imprint_vortices(equation, current, disc));
  Level ring = level_with(equation, [](const Point& x) { return std::exp(-std::pow(std::hypot(x[0], x[1]) - 3, 2)); });
  EXPECT_TRUE(imprint_vortices(equation, current, ring));
}

TEST(Separation, KeepsTheDensityAndGivesEachComponentItsShare) {
  Equation equation(PETSC_COMM_WORLD, periodic_problem({101}, 10, -1), 2, PlanEffort::estimate);
  Level level = level_with(equation, hump);
  const auto along_x = [](const Point& x) { return x[0]; };
  separate_components(equation.grid, along_x, {1, 3}, level);
  const Record record = Diagnostics(equation).measure(level);
  const double total = 2 * std::sqrt(2 * pi);
  EXPECT_NEAR(record.total(&ComponentRecord::mass), total, 1e-12);
  EXPECT_NEAR(record.of[0].mass / total, 0.25, 2e-3);
  EXPECT_LT(record.of[0].centre_of_mass[0], record.of[1].centre_of_mass[0]);
}

TEST(GuessSymmetries, OfADoubleVortexAndOfADipole) {
  constexpr unsigned in_x = 1U << 1U;
  constexpr unsigned in_y = 1U << 2U;
  constexpr unsigned in_both = 1U << 3U;
  Equation equation(PETSC_COMM_WORLD, periodic_problem({45, 42}, 12, 1), 1, PlanEffort::estimate);
  const auto vortex = [](const Point& x) { return std::pow(Complex(x[0], x[1]), 2) * hump(x); };
  const Symmetry of_vortex = symmetries_of(equation, level_with(equation, vortex))[0];
  EXPECT_EQ(of_vortex.winding, 2);
  EXPECT_EQ(of_vortex.even_reflections, in_both);
  const auto dipole = [](const Point& x) { return x[0] * hump(x); };
  const Symmetry of_dipole = symmetries_of(equation, level_with(equation, dipole))[0];
  EXPECT_EQ(of_dipole.winding, 0);
  EXPECT_EQ(of_dipole.odd_reflections, in_x | in_both);
  EXPECT_EQ(of_dipole.even_reflections, in_y);
}

TEST(Invariances, AMovedAndTurnedHumpIsBroughtBack) {
  Equation equation(PETSC_COMM_WORLD, periodic_problem({75}, 14, 1), 1, PlanEffort::estimate);
  Level level = level_with(equation, [](const Point& x) { return std::polar(1.0, 2.5) * hump({x[0] - 1.23, 0, 0}); });
  centre_in_box(equation, level);
  fix_phase(equation, level);
  EXPECT_LT(error_against(equation.grid, level[0].u, hump), 1e-12);
}

}  // namespace
}  // namespace fnls
