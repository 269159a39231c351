// What an equation knows of itself, from formulas and from the whole grid.
#include "fnls/formula.hpp"
#include "fnls/simulation.hpp"
#include "harness/dense.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

Problem with_nonlinearity(const std::string& formula, double beta = 1) {
  Problem problem;
  problem.beta = beta;
  problem.nonlinearity = FormulaReader(problem).nonlinearity(formula);
  return problem;
}

TEST(SerialPhases, ThreeWavesKeepTwoOverlappingGroups) {
  PhaseSymmetries phases(3);
  phases.restrict_to({{1, 1, 2}, {1, -1, 0}});
  EXPECT_EQ(phases.of_components({-1, -3}), (std::vector<double>{-1, -3, -4}));
  EXPECT_FALSE(phases.is_partition());
  phases.require({1, -1, 0});
  EXPECT_EQ(phases.of_components({-1}), (std::vector<double>{-1, -1, -2}));
  EXPECT_TRUE(phases.is_partition());
}

TEST(SerialDependence, TheSignOfTheSlopeIsProvedOrLeftOpen) {
  const std::vector<std::pair<const char*, int>> cases{
      {"n/(1+n)", 1},     {"-n/sqrt(1+n)", -1}, {"1-exp(-n)", 1}, {"log(n)", 1},    {"tanh(n)*sech(x)", 1},
      {"-10/(1+n)^2", 1}, {"n-n^2", 0},         {"n*cos(x)", 0},  {"n-(n>1e9)", 0}, {"n-1e-30*n^2", 0}};
  for (const auto& [formula, sign] : cases)
    EXPECT_EQ(DensityDependence(with_nonlinearity(formula), 2).sign, sign) << formula;
}

TEST(SerialDependence, OnlyAPurePowerHasADegree) {
  EXPECT_EQ(DensityDependence(with_nonlinearity("3+n^1.5"), 2).power, 1.5);
  EXPECT_EQ(DensityDependence(with_nonlinearity("n1*sqrt(n2)/n"), 2).power, 0.5);
  EXPECT_EQ(DensityDependence(with_nonlinearity("n^2+1e-30*n"), 1).power, std::nullopt);
  EXPECT_EQ(DensityDependence(with_nonlinearity("min(n,1e30)"), 1).power, std::nullopt);
}

TEST(SerialDependence, AFunctionOfTheEffectiveDensityHasAnEnergyOnlyForTwoValuesOfBeta) {
  for (const double beta : {0.0, 0.5, 1.0}) {
    for (const char* formula : {"n-n^3", "n/(1+n)"})
      EXPECT_EQ(nonlinearity_has_energy(with_nonlinearity(formula, beta), 16), beta != 0.5) << formula << ", " << beta;
  }
}

TEST(Symmetries, OnePointOfTheGridBreaksThem) {
  const auto commutes = [](const std::string& potential, const Motion& motion) {
    Problem problem;
    problem.grid = {20, 20};
    problem.domain = {-2, 2};
    problem.boundary = "periodic";
    problem.potential = FormulaReader(problem).potential(potential);
    const Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
    return equation.commutes_with(motion, equation.make_level());
  };
  const std::string speck = "+1e-9*(hypot(x-1.4,y+0.6)<0.01)";
  EXPECT_TRUE(commutes("x^2+y^2-1+(x^2+y^2<1)", Motion::turn(0, 1)));
  EXPECT_FALSE(commutes("x^2+y^2-1" + speck, Motion::turn(0, 1)));
  EXPECT_TRUE(commutes("cos(y)", Motion::shift(0)));
  EXPECT_FALSE(commutes("cos(y)", Motion::shift(1)));
  EXPECT_FALSE(commutes("cos(y)" + speck, Motion::shift(0)));
}

TEST(FormulaReader, TellsTheEquationWhatIsSteady) {
  Problem problem = with_nonlinearity("n/(1+n)");
  problem.potential = FormulaReader(problem).potential("x^2");
  EXPECT_TRUE(is_steady(problem));
  problem.potential = FormulaReader(problem).potential("x^2*(t<1000)");
  EXPECT_FALSE(is_steady(problem));
  EXPECT_THROW(FormulaReader(problem).potential("y^2"), Error);
}

TEST(PlainFunctions, ALossThatSetsInLateIsTakenOrRefusedButNeverDropped) {
  Problem problem;
  problem.grid = {31};
  problem.boundary = "periodic";
  problem.nonlinearity = [](const Site& site) { return Complex(site.n, site.t > 0.0201 && site.t < 0.0401 ? 1 : 0); };
  const std::vector<Simulation::InitialData> initial{[](const Point& /*x*/) { return 1; }};
  problem.ts_type = "cn";
  Simulation taken(PETSC_COMM_WORLD, problem, initial);
  taken.run(5);
  EXPECT_NEAR(taken.mass(0), 40 * std::exp(-2 * 0.02), 1e-3);
  problem.ts_type = "split2";
  Simulation refused(PETSC_COMM_WORLD, problem, initial);
  EXPECT_THROW(refused.run(5), Error);
  problem.nonlinearity = [](const Site& site) { return Complex(0, site.n); };
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, initial), Error);
}

}  // namespace
}  // namespace fnls
