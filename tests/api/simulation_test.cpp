// What a program can do with a Simulation beside taking steps, through the public interface alone.
#include "fnls/simulation.hpp"

#include <gtest/gtest.h>

#include <filesystem>

#include "api/helpers.hpp"
#include "fnls/formula.hpp"

namespace fnls {
namespace {

/// Solves the equation for α = 2, γ = 1, ρ = 2.
Complex soliton(double x, double t) { return std::polar(1 / std::cosh(x - 2 * t), x); }
Complex first_soliton(const Point& x) { return soliton(x[0], 0); }

Problem soliton_problem(const std::string& scheme) {
  Problem problem;
  problem.alpha = 2;
  problem.rho = 2;
  problem.grid = {201};
  problem.domain = {-18, 18};
  problem.space_order = 0;
  problem.ts_type = scheme;
  return problem;
}

std::vector<Complex> values_of(const Computation& computation) {
  return {computation.field(0), computation.field(0) + computation.points().size()};
}

TEST(Simulation, GivesItsFieldAsAVec) {
  const Simulation run(PETSC_COMM_WORLD, soliton_problem("cn"), {first_soliton});
  double norm = 0;
  ASSERT_EQ(VecNorm(run.vec(0), NORM_2, &norm), 0);
  const double spacing = 36.0 / 202;
  EXPECT_NEAR(norm * norm * spacing, 2, 1e-10);
  ASSERT_EQ(VecScale(run.vec(0), 3), 0);
  EXPECT_NEAR(run.mass(0), 2, 1e-10);
  EXPECT_THROW(run.vec(1), Error);
}

TEST(Simulation, GoesOnFromFieldsAndATimeThatTheCallerSets) {
  Problem problem = soliton_problem("cn4");
  problem.potential = [](const Point&, double t) { return t; };
  const Simulation other(PETSC_COMM_WORLD, problem, {first_soliton});
  Simulation run(PETSC_COMM_WORLD, problem, {[](const Point& x) { return std::exp(-x[0] * x[0]); }});
  run.run(3);
  KSP solver = run.ksp();
  run.set_fields({other.vec(0)});
  run.set_time(-1.005);
  run.run_to(-0.805);

  const double phase = -(0.805 * 0.805 - 1.005 * 1.005) / 2;
  EXPECT_LT(distance_from(run, 0, [&](double x) { return soliton(x, 0.2) * std::polar(1.0, phase); }), 1e-6);
  EXPECT_EQ(run.step(), 23);
  EXPECT_EQ(run.ksp(), solver);
}

TEST(Simulation, RefusesFieldsThatDoNotFitAndKeepsItsOwn) {
  Problem problem = soliton_problem("split2");
  Simulation run(PETSC_COMM_WORLD, problem, {first_soliton});
  problem.grid = {64};
  const Simulation other(PETSC_COMM_WORLD, problem, {first_soliton});
  EXPECT_THROW(run.set_fields({other.vec(0)}), Error);
  EXPECT_THROW(run.set_fields({run.vec(0), run.vec(0)}), Error);
  Vec faulty = run.vec(0);
  ASSERT_EQ(VecScale(faulty, 1e300), 0);
  EXPECT_THROW(run.set_fields({faulty}), Error);
  EXPECT_THROW(run.set_time(NAN), Error);
  EXPECT_EQ(distance_from(run, 0, [](double x) { return soliton(x, 0); }), 0);
}

TEST(Simulation, LetsTheCallerSetUpItsSolver) {
  Simulation loose(PETSC_COMM_WORLD, soliton_problem("licd"), {first_soliton});
  Simulation tight(PETSC_COMM_WORLD, soliton_problem("licd"), {first_soliton});
  int monitored = 0;
  const auto count = [](KSP, PetscInt, PetscReal, void* calls) {
    ++*static_cast<int*>(calls);
    return PetscErrorCode{};
  };
  ASSERT_EQ(KSPMonitorSet(tight.ksp(), count, &monitored, nullptr), 0);
  ASSERT_EQ(KSPSetTolerances(loose.ksp(), 1e-5, 1e-50, 1e5, 100), 0);
  ASSERT_EQ(KSPSetTolerances(tight.ksp(), 1e-13, 1e-50, 1e5, 100), 0);
  loose.run(3);
  tight.run(3);
  EXPECT_GT(monitored, 0);
  EXPECT_LT(loose.iterations(0), tight.iterations(0));
  EXPECT_EQ(Simulation(PETSC_COMM_WORLD, soliton_problem("rk4"), {first_soliton}).ksp(), nullptr);
}

TEST(Simulation, GivesItsEstimateAndItsWarningsAsData) {
  Problem problem = soliton_problem("cn");
  problem.dt = 0.05;
  Simulation run(PETSC_COMM_WORLD, problem, {first_soliton});
  run.run_to(1);
  const double error = distance_from(run, 0, [](double x) { return soliton(x, 1); });
  EXPECT_GT(run.estimate().time, error / 10);
  EXPECT_LT(run.estimate().time, error * 10);
  EXPECT_LT(run.estimate().space, error / 10);
  EXPECT_TRUE(run.warnings().empty());

  problem.domain = {-2, 2};
  const std::vector<Warning> warnings = Simulation(PETSC_COMM_WORLD, problem, {first_soliton}).warnings();
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_NE(warnings[0].message.find("walls"), std::string::npos);
}

TEST(Simulation, RestartsBitForBit) {
  const ScratchFolder folder;
  Problem problem = soliton_problem("licd");
  problem.potential = FormulaReader(problem).potential("sin(t)*exp(-x^2)");
  Simulation unbroken(PETSC_COMM_WORLD, problem, {first_soliton});
  unbroken.run(9);

  Files files;
  files.output = folder.path("run.h5");
  files.checkpoint = folder.path("run.checkpoint.h5");
  {
    Simulation first(PETSC_COMM_WORLD, problem, {first_soliton}, "", files);
    first.run(2);
    first.run(3);
  }
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, {first_soliton}, "", files), Error);
  files.restart = true;
  Problem another = problem;
  another.alpha = 1.9;
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, another, {first_soliton}, "", files), Error);
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, {first_soliton, first_soliton}, "", files), Error);

  Simulation second(PETSC_COMM_WORLD, problem, {first_soliton}, "", files);
  EXPECT_EQ(second.step(), 5);
  second.run(4);
  EXPECT_EQ(values_of(second), values_of(unbroken));
}

TEST(Simulation, GoesOnInItsFilesAfterAnObserverHasThrown) {
  struct Enough {};
  const ScratchFolder folder;
  Files files;
  files.output = folder.path("run.h5");
  Simulation run(PETSC_COMM_WORLD, soliton_problem("cn4"), {first_soliton}, "", files);
  EXPECT_THROW(run.run(5, [](const Simulation&) { throw Enough(); }), Enough);
  EXPECT_THROW(run.run(5, [](const Simulation&) { throw Error(ExitCode::solve_failed, "enough"); }), Error);
  run.run_to(0.05);
  EXPECT_LT(distance_from(run, 0, [](double x) { return soliton(x, 0.05); }), 1e-6);
}

TEST(Simulation, WarnsThatAStiffSourceMakesRk4Unstable) {
  Problem problem = soliton_problem("rk4");
  SourceTerm well;
  well.value = [](const Point& x, double, const Complex* u, Complex* s) {
    s[0] = -290 * std::exp(-x[0] * x[0]) * u[0];
  };
  problem.sources = {well};
  Simulation run(PETSC_COMM_WORLD, problem, {first_soliton});
  run.run(1);
  ASSERT_EQ(run.warnings().size(), 1U);
  EXPECT_EQ(run.warnings()[0].topic, "unstable");
}

TEST(Simulation, RestartsWhereAnObserverHasEndedIt) {
  struct Enough {};
  const ScratchFolder folder;
  Files files;
  files.output = folder.path("run.h5");
  files.checkpoint = folder.path("run.checkpoint.h5");
  {
    Simulation first(PETSC_COMM_WORLD, soliton_problem("cn4"), {first_soliton}, "", files);
    const auto end_at_step_2 = [](const Simulation& now) {
      if (now.step() == 2) throw Enough();
    };
    EXPECT_THROW(first.run(5, end_at_step_2), Enough);
  }
  files.restart = true;
  Simulation second(PETSC_COMM_WORLD, soliton_problem("cn4"), {first_soliton}, "", files);
  EXPECT_EQ(second.step(), 2);
  second.run_to(0.05);
  EXPECT_LT(distance_from(second, 0, [](double x) { return soliton(x, 0.05); }), 1e-6);
}

TEST(Simulation, RefusesFilesThatCannotWork) {
  Files files;
  files.checkpoint = "without_output.h5";
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, soliton_problem("cn"), {first_soliton}, "", files), Error);
  EXPECT_FALSE(std::filesystem::exists(files.checkpoint));
}

}  // namespace
}  // namespace fnls
