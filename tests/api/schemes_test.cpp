// The schemes against exact solutions, through the public interface.
#include "fnls/simulation.hpp"

#include <cmath>

#include "fnls/preconditioner.hpp"
#include "harness/dense.hpp"
#include "time/evolution.hpp"

namespace fnls {
namespace {

/// Solves the equation for α = 2, γ = 1, ρ = 2.
Complex soliton(double x, double t) { return std::polar(1 / std::cosh(x - 4 * t), 2 * x - 3 * t); }

Problem soliton_problem(const std::string& scheme, Index points, int order, double dt) {
  Problem problem;
  problem.alpha = problem.rho = 2;
  problem.grid = {points};
  problem.domain = {-22, 30};
  problem.space_order = order;
  problem.ts_type = scheme;
  problem.dt = dt;
  return problem;
}

/// With β = 1 the soliton can be shared between two components in any proportion: a Manakov pair.
double soliton_error(const Problem& problem, double time, const std::vector<Complex>& shares = {1}) {
  std::vector<Simulation::InitialData> initial;
  initial.reserve(shares.size());
  for (const Complex share : shares) initial.emplace_back([=](const Point& x) { return share * soliton(x[0], 0); });
  Simulation run(PETSC_COMM_WORLD, problem, initial);
  run.run(std::lround(time / problem.dt));
  const std::vector<Point> points = run.points();
  double error = 0;
  for (int c = 0; c < run.components(); ++c) {
    for (std::size_t j = 0; j < points.size(); ++j) {
      error = worse(error, std::abs(run.field(c)[j] - shares[c] * soliton(points[j][0], time)));
    }
  }
  return global_max(PETSC_COMM_WORLD, error);
}

TEST(Schemes, HaveTheirOrdersInTime) {
  for (const auto& [scheme, order, dt] :
       {std::tuple("licd", 2, 0.005), {"cn", 2, 0.01}, {"cn4", 4, 0.025}, {"split2", 2, 0.01}, {"rk4", 4, 0.02}}) {
    const double coarse = soliton_error(soliton_problem(scheme, 641, 16, dt), 0.2);
    const double fine = soliton_error(soliton_problem(scheme, 641, 16, dt / 2), 0.2);
    EXPECT_NEAR(std::log2(coarse / fine), order, 0.1) << scheme;
  }
}

TEST(Schemes, ASplittingKeepsItsOrderBetweenWallsAtTheSpectralOrder) {
  const double coarse = soliton_error(soliton_problem("split4", 383, 0, 0.05), 0.5);
  EXPECT_LT(soliton_error(soliton_problem("split4", 383, 0, 0.0125), 0.5), coarse / 100);
}

TEST(Schemes, AdaptiveStepsLandOnTheTimesThatTheCallerNames) {
  Problem problem = soliton_problem("split4", 383, 0, 0.3);
  const std::vector<Simulation::InitialData> initial{[](const Point& x) { return soliton(x[0], 0); }};
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, initial).run_to(0.7), Error);
  problem.ts_adapt_type = "basic";
  problem.ts_rtol = 1e-9;
  Simulation run(PETSC_COMM_WORLD, problem, initial);
  run.run(2);
  run.run_to(0.7);
  EXPECT_EQ(run.time(), 0.7);
  const std::vector<Point> points = run.points();
  for (std::size_t j = 0; j < points.size(); ++j)
    EXPECT_LT(std::abs(run.field(0)[j] - soliton(points[j][0], 0.7)), 1e-8);
  EXPECT_THROW(run.run_to(0.6), Error);
  problem.ts_type = "licd";
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, initial), Error);
}

TEST(Schemes, LicdHasSecondOrderInSpace) {
  const double coarse = soliton_error(soliton_problem("licd", 499, 2, 0.001), 0.05);
  const double fine = soliton_error(soliton_problem("licd", 999, 2, 0.001), 0.05);
  EXPECT_NEAR(std::log2(coarse / fine), 2, 0.1);
}

TEST(SerialSchemes, Cn4AtOrder16FollowsTheSoliton) {
  EXPECT_LT(soliton_error(soliton_problem("cn4", 640, 16, 0.005), 2), 3e-8);
}

TEST(Schemes, FollowAManakovPair) {
  EXPECT_LT(soliton_error(soliton_problem("cn4", 640, 16, 0.005), 0.1, {0.6, {0, 0.8}}), 1e-8);
}

TEST(Schemes, TakeAnyNumberOfComponents) {
  const std::vector<Complex> shares{1.0 / 3, {0, 2.0 / 3}, -2.0 / 3};
  for (const char* scheme : {"licd", "cn4", "split4", "rk4"}) {
    Equation equation(PETSC_COMM_WORLD, soliton_problem(scheme, 400, 16, 0.001), shares.size(), PlanEffort::estimate);
    const auto at = [&](double t) {
      return each(shares, [&](Complex share) {
        return equation.grid.sample([&](const Point& x) { return share * soliton(x[0], t); });
      });
    };
    Evolution evolution(equation, initial_level(equation.grid, at(0)));
    while (evolution.steps_taken() < 10) evolution.step({10});
    for (std::size_t c = 0; c < shares.size(); ++c) {
      EXPECT_LT(relative_error(whole_of(equation.grid, evolution.level()[c].u), whole_of(equation.grid, at(0.01)[c])),
                1e-5);
    }
    EXPECT_LT(evolution.totals().energy_drift, 1e-9);
  }
}

TEST(Schemes, ConserveMassAndEnergy) {
  const ScopedOptions options("-ksp_rtol 1e-13");
  for (const char* scheme : {"licd", "cn", "cn4"}) {
    for (const auto& sizes : std::vector<std::vector<Index>>{{53}, {13, 10}}) {
      Problem problem = problem_on(sizes, 1.3, 4);
      problem.ts_type = scheme;
      problem.rho = 3;
      problem.beta = 0.4;
      problem.potential = [](const Point& x, double) { return x[0] * x[0] + x[1]; };
      problem.steady_potential = true;
      Simulation run(
          PETSC_COMM_WORLD, problem,
          {[](const Point& x) { return soliton(x[0] - x[1], 0); }, [](const Point& x) { return soliton(x[0], 0.2); }});
      const std::array mass{run.mass(0), run.mass(1)};
      run.run(1);
      const double energy = run.energy();
      run.run(8, [&](const Simulation& now) {
        for (const int c : {0, 1}) EXPECT_NEAR(now.mass(c) / mass[c], 1, 1e-11) << scheme;
        EXPECT_NEAR(now.energy() / energy, 1, 1e-11) << scheme;
      });
    }
  }
}

class Jacobi : public Preconditioner {
 public:
  explicit Jacobi(int& calls) : calls_(calls) {}
  void set_up(Mat block) override {
    if (diagonal_ == nullptr) check(MatCreateVecs(block, diagonal_.out(), nullptr));
    check(MatGetDiagonal(block, diagonal_));
  }
  void apply(Vec r, Vec z) override {
    ++calls_;
    check(VecPointwiseDivide(z, r, diagonal_));
  }
  std::string describe() const override { return "a test's own"; }

 private:
  int& calls_;
  VecHandle diagonal_;
};

TEST(Simulation, TakesAPreconditionerOfTheCallers) {
  static int calls = 0;
  register_preconditioner("own", [](PC) { return std::make_unique<Jacobi>(calls); });
  const Problem problem = soliton_problem("licd", 300, 8, 0.01);
  const double expected = soliton_error(problem, 0.03);
  const ScopedOptions options("-pc_type own");
  EXPECT_NEAR(soliton_error(problem, 0.03), expected, 1e-9);
  EXPECT_GT(calls, 2);
}

TEST(Simulation, EveryPreconditionerWorksWithTheBlockMatrixAtAnyStep) {
  std::vector<std::string> names = preconditioner_names();
  names.resize(std::find(names.begin(), names.end(), "lu") - names.begin());
  names.emplace_back("dense_lu");
  register_built_in_preconditioners();
  for (const std::string& name : names) {
    KspHandle ksp;  // one solver meets all the matrices
    PC pc = nullptr;
    check(KSPCreate(PETSC_COMM_WORLD, ksp.out()));
    check(KSPGetPC(ksp, &pc));
    check(PCSetType(pc, name.c_str()));
    check(KSPSetPCSide(ksp, PC_RIGHT));
    check(KSPSetTolerances(ksp, 1e-11, 0, 1e5, 200));
    for (const char* scheme : {"licd", "cn", "cn4"}) {
      Simulation run(PETSC_COMM_WORLD, soliton_problem(scheme, 201, 2, 0.01),
                     {[](const Point& x) { return soliton(x[0], 0); }});
      for (; run.step() < 3; run.run(1)) {
        Mat block = run.block_matrix();
        VecHandle x, b, product;
        check(MatCreateVecs(block, x.out(), b.out()));
        check(VecDuplicate(b, product.out()));
        check(VecSet(b, 1));
        check(KSPSetOperators(ksp, block, block));
        check(KSPSolve(ksp, b, x));
        check(MatMult(block, x, product));
        check(VecAXPY(product, -1, b));
        PetscReal residual = 0;
        check(VecNorm(product, NORM_2, &residual));
        EXPECT_LT(residual, 1e-8) << name << " with " << scheme << " at step " << run.step();
      }
    }
  }
}

/// Throws on the last rank alone, if this is the place to.
void trip(const std::string& place, const std::string& wanted) {
  if (place == wanted && rank_of(PETSC_COMM_WORLD) == rank_count(PETSC_COMM_WORLD) - 1) throw std::logic_error(place);
}

class Tripping : public Preconditioner {
 public:
  explicit Tripping(const std::string& wanted) : wanted_(wanted) { trip("factory", wanted); }
  void set_up(Mat /*block*/) override { trip("set_up", wanted_); }
  void apply(Vec r, Vec z) override {
    trip("apply", wanted_);
    check(VecCopy(r, z));
  }
  std::string describe() const override { return ""; }

 private:
  std::string wanted_;
};

TEST(Simulation, ACallbackThatThrowsOnOneRankEndsAll) {
  const ScopedOptions options("-pc_type tripping");
  for (const std::string wanted :
       {"u0", "first potential", "later potential", "observer", "factory", "set_up", "apply"}) {
    register_preconditioner("tripping", [wanted](PC) { return std::make_unique<Tripping>(wanted); });
    Problem problem = soliton_problem("licd", 100, 2, 0.01);
    problem.potential = [&](const Point&, double t) {
      return trip(t > 0.015 ? "later potential" : "first potential", wanted), 0;
    };
    try {
      Simulation run(PETSC_COMM_WORLD, problem, {[&](const Point& x) { return trip("u0", wanted), soliton(x[0], 0); }});
      run.run(3, [&](const Simulation&) { trip("observer", wanted); });
      ADD_FAILURE() << wanted << " threw nothing";
    } catch (const std::exception& error) {
      EXPECT_NE(std::string(error.what()).find(wanted), std::string::npos) << error.what();
      EXPECT_EQ(dynamic_cast<const Error*>(&error) != nullptr, rank_count(PETSC_COMM_WORLD) > 1) << wanted;
    }
  }
}

double distance_from(const Simulation& run, int c, const std::function<Complex(double)>& exact) {
  const std::vector<Point> points = run.points();
  double error = 0;
  for (std::size_t j = 0; j < points.size(); ++j) error = worse(error, std::abs(run.field(c)[j] - exact(points[j][0])));
  return global_max(PETSC_COMM_WORLD, error);
}

TEST(Simulation, TakesACouplerWhoseCoresAreWrittenDifferently) {
  Problem problem = soliton_problem("split4", 255, 0, 0.02);
  problem.coupling = {{1}};
  problem.components.resize(2);
  problem.components[0].dispersion = [](const Point& k) { return k[0] * k[0] + 1; };
  problem.components[0].potential = [](const Point& /*x*/, double /*t*/) { return -1; };
  problem.components[1].nonlinearity = [](const Site& at) { return 2 * (at.densities[0] + at.densities[1]); };
  Simulation run(PETSC_COMM_WORLD, problem,
                 {[](const Point& x) { return 1 / std::cosh(x[0]); }, [](const Point& /*x*/) { return 0; }});
  run.run_to(0.5);
  EXPECT_LT(distance_from(run, 0, [](double x) { return std::polar(std::cos(0.5) / std::cosh(x), 0.5); }), 1e-6);
  EXPECT_LT(distance_from(run, 1, [](double x) { return std::polar(std::sin(0.5) / std::cosh(x), 0.5 + pi / 2); }),
            1e-6);
  EXPECT_NEAR(run.energy(), -2.0 / 3, 1e-7);
}

TEST(Simulation, TakesAKernelAndAMedium) {
  Problem problem = soliton_problem("cn4", 207, 16, 0.05);
  problem.medium = [](const Point& /*x*/) { return 0.5; };
  problem.kernel = [](const Point& k) { return 1 / (1 + k[0] * k[0]); };
  problem.nonlinearity = [](const Site& at) { return at.m; };
  const auto state = [](double x) { return 3 / std::sqrt(8.0) / std::pow(std::cosh(x / 2), 2); };
  Simulation run(PETSC_COMM_WORLD, problem, {[&](const Point& x) { return state(x[0]); }});
  run.run_to(0.2);
  EXPECT_LT(distance_from(run, 0, [&](double x) { return std::polar(state(x), 0.1); }), 1e-6);
}

TEST(Simulation, TakesAShapeThatFittedWallsCut) {
  Problem problem;
  problem.alpha = 2;
  problem.rho = 0;
  problem.grid = {151};
  problem.domain = {0, 4};
  problem.space_order = 4;
  problem.ts_type = "cn4";
  problem.fit_walls = true;
  problem.shape = [](const Point& x) { return x[0] - pi; };
  Simulation run(PETSC_COMM_WORLD, problem, {[](const Point& x) { return std::sin(x[0]); }});
  run.run_to(0.05);
  EXPECT_LT(distance_from(run, 0, [](double x) { return x < pi ? std::sin(x) * std::polar(1.0, -0.05) : 0; }), 1e-3);
}

TEST(Simulation, ANonlinearityThatThrowsOnOneRankEndsAll) {
  for (const char* scheme : {"cn", "split4"}) {
    Problem problem = soliton_problem(scheme, 100, 2, 0.01);
    problem.nonlinearity = [](const Site& at) {
      return at.t > 0.012 && std::abs(at.x[0] - 1) < 0.3 ? throw std::runtime_error("no f") : at.n;
    };
    Simulation run(PETSC_COMM_WORLD, problem, {[](const Point& x) { return soliton(x[0], 0); }});
    EXPECT_ANY_THROW(run.run(3)) << scheme;
    EXPECT_EQ(run.step(), 1) << scheme;
  }
}

TEST(Simulation, RefusesBadProblemsAndAStepAfterAFailure) {
  const std::vector<Simulation::InitialData> initial{[](const Point& x) { return soliton(x[0], 0); }};
  Problem problem = soliton_problem("licd", 100, 2, 0.01);
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, {}), Error);
  const ScopedOptions options("-ksp_max_it 1 -pc_type none");
  Simulation run(PETSC_COMM_WORLD, problem, initial);
  EXPECT_THROW(run.run(2), Error);
  EXPECT_EQ(run.step(), 1);
  EXPECT_THROW(run.run(1), Error);
  problem.alpha = NAN;
  EXPECT_THROW(Simulation(PETSC_COMM_WORLD, problem, initial), Error);
}

}  // namespace
}  // namespace fnls
