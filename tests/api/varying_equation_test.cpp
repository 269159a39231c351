// Constants, a gamma that depends on t, and maps, through the public interface.
#include <gtest/gtest.h>

#include "api/helpers.hpp"
#include "fnls/formula.hpp"
#include "fnls/simulation.hpp"

namespace fnls {
namespace {

Problem ring(const std::string& scheme) {
  Problem problem;
  problem.grid = {13};
  problem.domain = {0, 2 * M_PI};
  problem.boundary = "periodic";
  problem.space_order = 0;
  problem.alpha = 3;
  problem.rho = 0;
  problem.ts_type = scheme;
  return problem;
}

Complex wave(const Point& x) { return std::polar(1.0, 2 * x[0]); }

TEST(Constants, ServeTheFormulasOfAReader) {
  Problem problem;
  problem.constants = {{"W", -0.5}, {"c", {1, -2}}};
  EXPECT_EQ(FormulaReader(problem).potential("W^2*x+c")({2, 0, 0}, 0), Complex(1.5, -2));
  problem.constants["pi"] = 3;
  EXPECT_THROW(FormulaReader{problem}, Error);
}

TEST(GammaFactor, TurnsAWaveByItsIntegral) {
  for (const char* scheme : {"split2", "rk4", "cn4"}) {
    Problem problem = ring(scheme);
    problem.gamma = 0.5;
    problem.gamma_factor = [](double t) { return std::cos(5 * t); };
    Simulation simulation(PETSC_COMM_WORLD, problem, {wave});
    simulation.run_to(0.5);
    const Complex turn = std::polar(1.0, -0.5 * 8 * std::sin(2.5) / 5);
    EXPECT_LT(distance_from(simulation, 0, [&](double x) { return turn * wave({x}); }), 1e-7) << scheme;
  }
}

TEST(FieldMap, ActsAtTheMultiplesOfItsPeriodAfterZero) {
  Problem problem = ring("licd");
  problem.gamma = 0;
  problem.map.value = [](const Point& /*x*/, double t, const Complex* u, Complex* mapped) { *mapped = *u * (1 + t); };
  problem.map_period = 0.1;
  Simulation simulation(PETSC_COMM_WORLD, problem, {wave});
  EXPECT_THROW(simulation.set_time(0.005), Error);
  simulation.set_time(-0.15);
  simulation.run_to(0.2);
  EXPECT_LT(distance_from(simulation, 0, [](double x) { return 1.1 * 1.2 * wave({x}); }), 1e-9);
}

TEST(FieldMap, NeedsAStepThatDividesItsPeriod) {
  Problem problem = ring("split4");
  problem.map = FormulaReader(problem).map("u/2");
  problem.map_period = 0.015;
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, {wave}), Error);
}

}  // namespace
}  // namespace fnls
