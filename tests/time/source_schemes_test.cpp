// Sources in the implicit schemes and the splittings: their orders, what they conserve, and their solves.
#include "time/source_runs.hpp"

namespace fnls {
namespace {

struct SchemeCase {
  const char* name;
  int order;
  double dt;
};
const std::vector<SchemeCase> all_schemes{{"licd", 2, 0.02},   {"cn", 2, 0.02},       {"cn4", 4, 0.05},
                                          {"split2", 2, 0.02}, {"split4", 4, 0.0125}, {"rk4", 4, 0.025}};

/// Returns the forcing that makes a(t) exp(-x²) a solution for α = 2 and f = 2n, given a, its slope and n / exp(-2x²).
std::string forcing_for(const std::string& a, const std::string& slope, const std::string& density) {
  return text("(i*", slope, "+", a, "*(4*x^2-2+2*", density, "*exp(-2*x^2)))*exp(-x^2)");
}

/// Checks the order of each scheme, and its estimate of the error, against the exact fields at t = 1.
void expect_orders(const std::string& forcing, const std::string& initial, const std::string& exact) {
  for (const SchemeCase& scheme : all_schemes) {
    std::vector<double> errors;
    for (const double dt : {scheme.dt, scheme.dt / 2}) {
      Problem problem = on_ring(scheme.name, dt);
      problem.alpha = 2;
      problem.rho = 2;
      const SourceRun run(problem, forcing, initial, 1);
      errors.push_back(run.distance_from(run.level_from(exact)));
      const double estimate = run.evolution.estimate().parts().time;
      EXPECT_GT(estimate, errors.back() / 2) << scheme.name;
      EXPECT_LT(estimate, errors.back() * 10) << scheme.name;
      EXPECT_EQ(run.equation.warnings.all().size(), 0U) << scheme.name;
    }
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), scheme.order, 0.15) << scheme.name;
  }
}

TEST(SerialForcing, LeavesEverySchemeItsOrderFromAZeroField) {
  expect_orders(forcing_for("sin(t)", "cos(t)", "sin(t)^2"), "0", "sin(1)*exp(-x^2)");
}

TEST(SerialForcing, LeavesEverySchemeItsOrderWithTwoComponents) {
  const std::string density = "(1+t^4)";
  const std::string of_u = forcing_for("exp(i*t)", "i*exp(i*t)", density);
  const std::string of_v = forcing_for("t^2", "2*t", density);
  expect_orders(of_u + ";" + of_v, "exp(-x^2);0", "exp(i-x^2);exp(-x^2)");
}

TEST(Forcing, MayHoldAFilter) {
  const std::string forcing = "-exp(i*t-x^2)-filter(k^alpha,exp(i*t-x^2))";
  for (const SchemeCase& scheme : all_schemes) {
    const SourceRun run(on_ring(scheme.name, scheme.dt), forcing, "exp(-x^2)", 0.2);
    EXPECT_LT(run.distance_from(run.level_from("exp(0.2*i-x^2)")), std::pow(scheme.dt, scheme.order)) << scheme.name;
  }
}

TEST(Forcing, LeavesTheImplicitSchemesTheEnergyOfASteadyOne) {
  for (const char* scheme : {"licd", "cn"}) {
    Problem problem = on_ring(scheme, 0.05);
    problem.rho = 1;
    const SourceRun run(problem, "exp(-x^2+i*x)", "0", 1);
    EXPECT_TRUE(run.evolution.conserves_energy());
    EXPECT_GT(run.evolution.totals().energy_scale, 0.1) << scheme;
    EXPECT_LT(run.evolution.totals().energy_drift, 1e-9) << scheme;
  }
}

TEST(SourceInCrankNicolson, HasTheOrderOfTheSchemeWithEveryOperator) {
  const std::string source = "-0.5*i*dx(n1*u)+0.3*cos(2*t)*conj(v);filter(1/(1+k^2),n1)*v+0.2*integral(u*conj(v))*u";
  const std::string initial = "exp(-x^2/2);exp(-x^2/2+i*x)/2";
  for (const char* boundary : {"periodic", "zero"}) {
    const auto run = [&](const char* scheme, double dt) {
      Problem problem = on_ring(scheme, dt, 63);
      problem.alpha = 2;
      problem.gamma = 0.25;
      problem.boundary = boundary;
      return SourceRun(problem, source, initial, 0.2);
    };
    const SourceRun reference = run("cn4", 0.003125);
    for (const auto& [scheme, order] : {std::pair("cn", 2), {"cn4", 4}}) {
      const double gain = run(scheme, 0.025).distance_from(reference) / run(scheme, 0.0125).distance_from(reference);
      EXPECT_NEAR(std::log2(gain), order, 0.1) << scheme << boundary;
    }
    EXPECT_LT(run("rk4", 0.004).distance_from(reference), 1e-6) << boundary;
  }
}

struct Conservative {
  const char* source;
  const char* initial;
  bool keeps_mass;
};

TEST(SourceInCrankNicolson, KeepsTheEnergyAndWherePossibleTheMass) {
  const char* const one = "1.5*exp(-x^2+i*x)";
  const char* const two = "1.5*exp(-x^2+i*x);exp(-x^2)";
  for (const auto& [source, initial, keeps_mass] :
       std::vector<Conservative>{{"-conj(u)*v;-v-u^2/2", two, false},
                                 {"u*real(i*conj(u)*dx(u))/2+i*(n*dx(u)+dx(n*u))/4", one, false},
                                 {"-n1*u+dx(v);-dx(u)", two, false},
                                 {"dx(v);-dx(u)", two, true},
                                 {"-abs(u)^4*u/4", one, true},
                                 {"-u*n/(1+n)", one, true},
                                 {"-u*dx(dx(n))/10-u*filter(exp(-k^2),n)+integral(n)*u", one, true},
                                 {"-u*real(v);-n1/2", two, true}}) {
    const SourceRun run(on_ring("cn", 0.05), source, initial, 0.5);
    EXPECT_TRUE(run.evolution.conserves_energy()) << source;
    EXPECT_LT(run.evolution.totals().energy_drift, 1e-9) << source;
    EXPECT_TRUE(run.evolution.conserves_mass()) << source;
    EXPECT_LT(run.evolution.totals().mass_drift, keeps_mass ? 1e-9 : 1e-2) << source;
  }
}

TEST(SourceInCrankNicolson, KeepsTheMassWhereNoEnergyIsConserved) {
  const SourceRun run(on_ring("cn", 0.05), "-cos(t)*conj(u)*v;-cos(t)*u^2/2", "1.5*exp(-x^2+i*x);0", 0.5);
  EXPECT_TRUE(run.evolution.conserves_mass());
  EXPECT_LT(run.evolution.totals().mass_drift, 1e-9);
}

// Plain sweeps diverge on each of these. The same term inside the matrix gives the same scheme.
TEST(SourceInCrankNicolson, ConvergesWhereItIsStiff) {
  Problem problem = on_ring("cn", 0.05);
  Problem with_trap = problem;
  with_trap.potential = [](const Point& x, double /*t*/) { return x[0] * x[0]; };
  const SourceRun trapped(problem, "x^2*u", "exp(-(x-1)^2)", 0.25);
  EXPECT_LT(trapped.distance_from(SourceRun(with_trap, "0", "exp(-(x-1)^2)", 0.25)), 1e-9);

  problem.alpha = 2;
  Problem with_more_dispersion = problem;
  with_more_dispersion.gamma = 4;
  const SourceRun dispersed(problem, "-3*dx(dx(u))", "exp(-x^2)", 0.25);
  EXPECT_LT(dispersed.distance_from(SourceRun(with_more_dispersion, "0", "exp(-x^2)", 0.25)), 1e-9);
}

// The shortest waves change by hundreds of radians in a step, and the sweeps must not notice.
TEST(SourceInCrankNicolson, NeedsFewSweepsForAStiffSymbol) {
  for (const char* source : {"0.1i*dx(dx(dx(u)))", "0.5i*dx(dx(u))", "filter(k^4/100,u)"}) {
    const SourceRun run(on_ring("cn", 0.01, 600), source, "exp(-x^2)", 0.05);
    EXPECT_LE(run.evolution.totals().most_iterations, 4) << source;
    EXPECT_LT(run.distance_from(SourceRun(on_ring("cn4", 0.01, 600), source, "exp(-x^2)", 0.05)), 1e-4) << source;
  }
}

TEST(SerialForcing, MayBeSwitchedOnDuringAdaptiveStepsFromAZeroField) {
  Problem problem = on_ring("split4", 0.1);
  problem.ts_adapt_type = "basic";
  SourceRun run(problem, "t>0.33", "0", 0);
  const Schedule schedule{most_steps, 1};
  while (!run.evolution.reached(schedule)) run.evolution.step(schedule);
  EXPECT_LT(run.distance_from(run.level_from("-0.67i")), 1e-5);
}

}  // namespace
}  // namespace fnls
