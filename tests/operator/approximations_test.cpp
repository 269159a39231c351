#include <cmath>

#include "harness/circulants.hpp"
#include "operator/circulant.hpp"
#include "operator/eigenvalue_bounds.hpp"
#include "operator/sine_matrix.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

TEST(Circulant, EachKindEqualsItsDenseDefinition) {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> alphas(0.3, 2);
  const Complex shift(0.3, 1);
  for (const auto& sizes : std::vector<std::vector<Index>>{{2}, {3}, {8}, {15}, {36}, {49}, {6, 5}, {3, 4, 5}}) {
    Equation equation(PETSC_COMM_WORLD, problem_on(sizes, alphas(random)), 1, PlanEffort::estimate);
    const Matrix t = dense_laplacian(equation);
    const Field b = random_field(t.n, random());
    for (const std::string& name : circulant_names()) {
      Circulant circulant(equation.laplacian(), name);
      const Field x = applied(
          equation.grid, [&](const Complex* in, Complex* out) { circulant.solve(in, out, shift, 0.7); }, b);
      EXPECT_LT(relative_error(x, solve(shift + 0.7 * dense_circulant(equation.grid, t, name), b)), 1e-11)
          << name << ", " << join(sizes, "x");
    }
  }
}

TEST(Circulant, AnAwkwardSizeUsesStrangsOfTheNextOrder) {
  Equation equation(PETSC_COMM_WORLD, problem_on({37}, 1.5), 1, PlanEffort::estimate);
  Equation larger(PETSC_COMM_WORLD, problem_on({40}, 1.5), 1, PlanEffort::estimate);
  Circulant circulant(equation.laplacian(), "strang");
  Field b = random_field(37, 9);
  const Field x = applied(
      equation.grid, [&](const Complex* in, Complex* out) { circulant.solve(in, out, 1, 1); }, b);
  b.resize(40);
  Field expected = solve(1 + dense_circulant(larger.grid, dense_laplacian(larger), "strang"), b);
  expected.resize(37);
  EXPECT_LT(relative_error(x, expected), 1e-12);
}

// The mirror images have a finite margin, so sine modes are eigenvectors only up to the kernel's tail. A circulant, or
// a wall that is one cell out, misses by over 0.05.
TEST(SineMatrix, HasTheSineModesAsEigenvectors) {
  for (const auto& sizes : std::vector<std::vector<Index>>{{800}, {1021}, {128, 101}, {40, 33, 37}}) {
    Equation equation(PETSC_COMM_WORLD, problem_on(sizes, 1.8, 4, 1), 1, PlanEffort::estimate);
    const Grid& grid = equation.grid;
    Point xi{};
    for (int a = 0; a < grid.dimension(); ++a) xi[a] = pi * (std::floor(sizes[a] / 4.0) + a) / (sizes[a] + 1.0);
    Field mode(grid.points(), 1), expected(grid.points());
    const Complex eigenvalue =
        imaginary_unit + 0.3 * equation.problem.gamma * equation.laplacian().stencil().symbol(grid.axes(), xi);
    for (Index k = 0; k < grid.points(); ++k) {
      for (int a = 0; a < grid.dimension(); ++a) mode[k] *= std::sin(xi[a] * (multi_index(grid, k)[a] + 1.0));
      expected[k] = mode[k] / eigenvalue;
    }
    SineMatrix sine(equation.laplacian());
    const Field x = applied(
        grid, [&](const Complex* in, Complex* out) { sine.solve(in, out, imaginary_unit, 0.3); }, mode);
    EXPECT_LT(relative_error(x, expected), grid.dimension() == 1 ? 5e-4 : 2e-2) << join(sizes, "x");
  }
}

/// Checks that the bounds are positive and enclose all eigenvalues of a real symmetric matrix.
void expect_within(const Matrix& a, const Interval& bounds) {
  Reals entries;
  for (const Complex& z : a.entries) entries.push_back(z.real());
  const Reals values = symmetric_eigenvalues(a.n, entries);
  EXPECT_GT(bounds.lowest, 0);
  EXPECT_GE(values.front(), bounds.lowest * (1 - 1e-10));
  EXPECT_LE(values.back(), bounds.highest);
}

TEST(SerialEigenvalueBounds, HoldForTAndC) {
  std::mt19937 random(10);
  std::uniform_real_distribution<double> uniform(0, 1);
  const std::array<Index, 6> sizes{8, 10, 18, 48, 70, 120};
  for (int trial = 0; trial < 40; ++trial) {
    const Problem problem = problem_on({sizes[trial % 6]}, 1 + uniform(random), 2, 0.01 + uniform(random));
    Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
    const Matrix t = dense_laplacian(equation);
    expect_within(t, toeplitz_bounds(equation.laplacian()));
    expect_within(dense_circulant(equation.grid, t, "strang"), strang_bounds(equation.laplacian()).value());
  }
}

TEST(SerialEigenvalueBounds, HoldOutsideTheLemma) {
  for (const Problem& problem : {problem_on({30}, 2), problem_on({3}, 1.5), problem_on({31}, 0.5),
                                 problem_on({30}, 1.5, 8), problem_on({7, 9}, 1.2, 4)}) {
    Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
    expect_within(dense_laplacian(equation), toeplitz_bounds(equation.laplacian()));
    EXPECT_FALSE(strang_bounds(equation.laplacian()));
  }
}

TEST(SerialEigenvalueBounds, TheStencilsTailLiesWithinItsBounds) {
  for (const double alpha : {1.01, 1.3, 1.7, 1.99}) {
    const Reals c = Stencil{alpha, 2}.column(Grid(PETSC_COMM_WORLD, axes_of({7}, {0, 8})));  // one line, in order
    double tail = c[0] / 2 + c[1] + c[2];                                                    // the c_j sum to zero
    for (const Index k0 : {3, 4, 5, 6}) {
      tail += c[k0];
      EXPECT_GT(tail, tail_bounds(alpha, k0).lowest);
      EXPECT_LT(tail, tail_bounds(alpha, k0).highest);
    }
  }
}

}  // namespace
}  // namespace fnls
