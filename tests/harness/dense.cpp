#include "harness/dense.hpp"

#include <cmath>

#include "precond/linear_solver.hpp"
#include "support/lapack.hpp"

namespace fnls {

Matrix::Matrix(Index order, const std::function<Complex(Index, Index)>& entry) : n(order), entries(n * n) {
  for (Index k = 0; k < n * n; ++k) entries[k] = entry(k % n, k / n);
}

Matrix diagonal_matrix(Index order, const std::function<Complex(Index)>& entry) {
  return {order, [&](Index i, Index j) { return i == j ? entry(i) : 0.0; }};
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  return {a.n, [&](Index i, Index j) {
            Complex sum = 0;
            for (Index k = 0; k < a.n; ++k) sum += a(i, k) * b(k, j);
            return sum;
          }};
}

Matrix operator*(Complex factor, const Matrix& a) {
  return {a.n, [&](Index i, Index j) { return factor * a(i, j); }};
}

Matrix operator+(const Matrix& a, const Matrix& b) {
  return {a.n, [&](Index i, Index j) { return a(i, j) + b(i, j); }};
}

Matrix operator+(Complex shift, const Matrix& a) {
  return a + diagonal_matrix(a.n, [&](Index) { return shift; });
}

Field operator*(const Matrix& a, const Field& x) {
  Field y(a.n);
  for (Index k = 0; k < a.n * a.n; ++k) y[k % a.n] += a.entries[k] * x[k / a.n];
  return y;
}

Field solve(Matrix a, Field b) {
  std::vector<int> pivots;
  factor_lu(a.n, a.entries, pivots);
  solve_lu(a.n, a.entries, pivots, b.data());
  return b;
}

double relative_error(const Field& actual, const Field& expected) {
  double error = 0, size = 0;
  for (std::size_t j = 0; j < expected.size(); ++j) {
    error = worse(error, std::abs(actual.at(j) - expected[j]));
    size = std::max(size, std::abs(expected[j]));
  }
  return error / size;
}

Field random_field(Index size, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Field field(size);
  for (Complex& z : field) z = {uniform(random), uniform(random)};
  return field;
}

Field my_part(const Grid& grid, const Field& whole) {
  Field mine(grid.local_points());
  grid.for_each_point([&](Index local, const MultiIndex& j) { mine[local] = whole[grid.natural(j)]; });
  return mine;
}

Field whole_of(const Grid& grid, const Field& mine) {
  Field whole(grid.points());
  grid.for_each_point([&](Index local, const MultiIndex& j) { whole[grid.natural(j)] = mine[local]; });
  MPI_Allreduce(MPI_IN_PLACE, whole.data(), static_cast<int>(2 * whole.size()), MPI_DOUBLE, MPI_SUM, grid.comm());
  return whole;
}

Field applied(const Grid& grid, const std::function<void(const Complex*, Complex*)>& operation, const Field& whole) {
  Field out(grid.local_points());
  operation(my_part(grid, whole).data(), out.data());
  return whole_of(grid, out);
}

MultiIndex multi_index(const Grid& grid, Index natural) {
  MultiIndex j{};
  for (int a = grid.dimension() - 1; a >= 0; --a) {
    j[a] = natural % grid.axis(a).points;
    natural /= grid.axis(a).points;
  }
  return j;
}

Problem problem_on(const std::vector<Index>& sizes, double alpha, int order, double spacing) {
  Problem problem;
  problem.alpha = alpha;
  problem.gamma = 0.8;
  problem.space_order = order;
  problem.grid = sizes;
  problem.domain.clear();
  for (const Index size : sizes) {
    problem.domain.insert(problem.domain.end(), {-1, -1 + spacing * static_cast<double>(size + 1)});
    spacing *= 1.3;
  }
  return problem;
}

Matrix dense_laplacian(Equation& equation) {
  const Grid& grid = equation.grid;
  const Reals stencil = equation.laplacian().column();
  Field column = whole_of(grid, Field(stencil.begin(), stencil.end()));
  const long double alpha = equation.problem.alpha;
  const bool has_closed_form = grid.dimension() == 1 && equation.problem.space_order == 2 && alpha < 2;
  if (has_closed_form && !grid.periodic()) {
    for (Index k = 0; k < grid.points(); ++k) {
      const long double c = std::tgamma(alpha + 1) / (std::tgamma(alpha / 2 - k + 1) * std::tgamma(alpha / 2 + k + 1));
      column[k] = static_cast<double>((k % 2 == 0 ? c : -c) * equation.problem.gamma / std::pow(grid.cell(), alpha));
    }
  }
  return {grid.points(), [&](Index row, Index col) {
            const MultiIndex p = multi_index(grid, row), q = multi_index(grid, col);
            return column[grid.natural({std::abs(p[0] - q[0]), std::abs(p[1] - q[1]), std::abs(p[2] - q[2])})];
          }};
}

TestSystem::TestSystem(const Problem& problem, double scale, double depth, unsigned seed)
    : equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate),
      block(equation.laplacian(), equation.warnings, {scale}, false),
      t(scale * dense_laplacian(equation)),
      d(diagonal_matrix(
          t.n, [&, values = random_field(t.n, seed)](Index j) { return -depth * std::abs(values[j].real()); })) {
  equation.grid.for_each_point([&](Index local, const MultiIndex& j) {
    block.diagonal()[local] = d(equation.grid.natural(j), equation.grid.natural(j)).real();
  });
  block.changed(scale);
}

Field TestSystem::precondition(const std::string& options, const Field& r) {
  const ScopedOptions scope(options);
  LinearSolver solver(equation.comm(), "", {"none"});
  solver.attach(block);
  return applied(
      equation.grid, [&](const Complex* in, Complex* out) { solver.precondition(in, out); }, r);
}

ScopedOptions::ScopedOptions(const std::string& options) {
  check(PetscOptionsCreate(&table_));
  check(PetscOptionsInsertString(table_, options.c_str()));
  check(PetscOptionsPush(table_));
}

ScopedOptions::~ScopedOptions() {
  static_cast<void>(PetscOptionsPop());
  static_cast<void>(PetscOptionsDestroy(&table_));
}

}  // namespace fnls
