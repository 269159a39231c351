// The Riesz form of K against the Kronecker sum of 1D matrices, and what follows from its structure.
#include "fnls/formula.hpp"
#include "harness/circulants.hpp"
#include "operator/circulant.hpp"
#include "operator/eigenvalue_bounds.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

Problem riesz_problem(const std::vector<Index>& sizes, const std::vector<double>& orders, int space_order = 2) {
  Problem problem = problem_on(sizes, 1.5, space_order);
  problem.riesz = orders;
  return problem;
}

/// Builds K from the matrices of one 1D problem for each axis.
Matrix kronecker_sum(const Equation& equation) {
  const Grid& grid = equation.grid;
  std::vector<Matrix> summands;
  for (int a = 0; a < grid.dimension(); ++a) {
    Problem line = equation.problem;
    line.alpha = line.riesz[a % line.riesz.size()];
    line.riesz.clear();
    line.grid = {grid.axis(a).points};
    line.domain = {grid.axis(a).lower, grid.axis(a).upper};
    Equation on_line(PETSC_COMM_SELF, line, 1, PlanEffort::estimate);
    summands.push_back(dense_laplacian(on_line));
  }
  const auto entry = [&](Index row, Index column) {
    const MultiIndex p = multi_index(grid, row);
    const MultiIndex q = multi_index(grid, column);
    Complex sum = 0;
    for (int a = 0; a < grid.dimension(); ++a) {
      MultiIndex moved = p;
      moved[a] = q[a];
      if (moved == q) sum += summands[a](p[a], q[a]);
    }
    return sum;
  };
  return {grid.points(), entry};
}

TEST(Riesz, IsTheKroneckerSum) {
  for (const int order : {2, 6, spectral}) {
    for (const char* boundary : {"zero", "periodic"}) {
      for (Problem problem : {riesz_problem({11, 7}, {1.2, 1.9}, order), riesz_problem({6, 9}, {0.7}, order),
                              riesz_problem({5, 3, 7}, {2, 0.4, 1.5}, order)}) {
        problem.boundary = boundary;
        Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
        const Field x = random_field(equation.grid.points(), 1);
        const auto multiply = [&](const Complex* in, Complex* out) { equation.laplacian().multiply(in, out); };
        EXPECT_LT(relative_error(applied(equation.grid, multiply, x), kronecker_sum(equation) * x), 1e-12)
            << join(problem.riesz, ",") << ", order " << order << ", " << boundary;
      }
    }
  }
}

TEST(Riesz, HasEveryKindOfCirculant) {
  for (const Problem& problem : {riesz_problem({6, 5}, {1.2, 1.9}), riesz_problem({3, 4, 5}, {1.7, 0.8, 2})}) {
    Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
    const Matrix t = kronecker_sum(equation);
    const Field b = random_field(t.n, 2);
    for (const std::string& name : circulant_names()) {
      Circulant circulant(equation.laplacian(), name);
      const auto invert = [&](const Complex* in, Complex* out) { circulant.solve(in, out, imaginary_unit, 1); };
      const Field expected = solve(imaginary_unit + dense_circulant(equation.grid, t, name), b);
      EXPECT_LT(relative_error(applied(equation.grid, invert, b), expected), 1e-11) << name;
    }
  }
}

TEST(SerialRiesz, HasItsEigenvaluesWithinTheBounds) {
  for (const std::vector<double>& orders : {std::vector{0.3, 2.0}, {1.5}, {1.9, 1.1}}) {
    Equation equation(PETSC_COMM_WORLD, riesz_problem({9, 6}, orders, 4), 1, PlanEffort::estimate);
    const Matrix t = kronecker_sum(equation);
    Reals entries;
    for (const Complex entry : t.entries) entries.push_back(entry.real());
    const Reals values = symmetric_eigenvalues(t.n, entries);
    const Interval bounds = toeplitz_bounds(equation.laplacian());
    EXPECT_GT(bounds.lowest, 0.1 * values.front());
    EXPECT_LE(bounds.lowest, values.front());
    EXPECT_GE(bounds.highest, values.back());
  }
}

TEST(Riesz, CommutesWithTurnsOnlyWhereItIsTheOrdinaryLaplacian) {
  const auto commutes = [](const std::vector<double>& orders, const Motion& motion) {
    const Equation equation(PETSC_COMM_WORLD, riesz_problem({4, 4, 4}, orders), 1, PlanEffort::estimate);
    return equation.commutes_with(motion, equation.make_level());
  };
  EXPECT_FALSE(commutes({1.5}, Motion::turn(0, 1)));
  EXPECT_TRUE(commutes({1.5}, Motion::shift(1)));
  EXPECT_TRUE(commutes({2}, Motion::turn(0, 2)));
  EXPECT_TRUE(commutes({2, 2, 1.5}, Motion::turn(0, 1)));
  EXPECT_FALSE(commutes({2, 2, 1.5}, Motion::turn(0, 2)));
}

// The power n^p is critical where p Σ 1/A = 1.
TEST(Riesz, IsScaleInvariantByTheHarmonicMeanOfItsOrders) {
  const auto is_invariant_with = [](const std::vector<double>& orders) {
    Problem problem = riesz_problem({4, 4}, orders);
    problem.nonlinearity = FormulaReader(problem).nonlinearity("n^(2/3)");
    return Equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate).is_scale_invariant();
  };
  EXPECT_TRUE(is_invariant_with({1, 2}));
  EXPECT_FALSE(is_invariant_with({1, 5.0 / 3}));
}

TEST(Riesz, GivesWayToTheAlphaOfAComponent) {
  Problem problem = riesz_problem({4, 4}, {1, 2});
  problem.components.resize(2);
  problem.components[1].alpha = 1.7;
  const Equation equation(PETSC_COMM_WORLD, problem, 2, PlanEffort::estimate);
  EXPECT_EQ(equation.laplacian(0).stencil().describe(), "riesz = 1,2");
  EXPECT_EQ(equation.laplacian(1).stencil().describe(), "alpha = 1.7");
  problem.components[1].riesz = {1.2};
  EXPECT_THROW(check_problem(problem), Error);
}

}  // namespace
}  // namespace fnls
