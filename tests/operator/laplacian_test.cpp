#include <cmath>

#include "harness/dense.hpp"

namespace fnls {
namespace {

TEST(Laplacian, ProductEqualsTheDenseOne) {
  const std::vector<std::vector<Index>> shapes{{1},    {2},    {3},     {13},      {64},      {97},     {149},
                                               {1, 1}, {2, 9}, {11, 6}, {1, 1, 1}, {3, 5, 4}, {7, 2, 5}};
  for (const auto& sizes : shapes) {
    for (const int order : {2, 8}) {
      Equation equation(PETSC_COMM_WORLD, problem_on(sizes, 1.3, order), 1, PlanEffort::estimate);
      const Field x = random_field(equation.grid.points(), 5);
      const Field y = applied(
          equation.grid, [&](const Complex* in, Complex* out) { equation.laplacian().multiply(in, out); }, x);
      EXPECT_LT(relative_error(y, dense_laplacian(equation) * x), 1e-13) << join(sizes, "x");
    }
  }
}

TEST(BlockMatrix, IsThePapersRealBlockForm) {
  TestSystem system(problem_on({23}, 1.7), 0.05, 0.4, 6);
  const Field x = random_field(23, 7);
  Field z(23), y(23), expected(23);
  for (Index j = 0; j < 23; ++j) {
    z[j] = x[j].real();
    y[j] = x[j].imag();
  }
  const Matrix block = system.t + -1 * system.d;
  const Field of_z = block * z, of_y = block * y;
  for (Index j = 0; j < 23; ++j) expected[j] = {(of_z[j] - y[j]).real(), (z[j] + of_y[j]).real()};

  const VecHandle from = system.block.hollow_vec(), to = system.block.hollow_vec();
  const auto product = [&](const Complex* in, Complex* out) {
    check(MatMult(system.block.mat(), Lending(from, in), Lending(to, out)));
  };
  EXPECT_LT(relative_error(applied(system.equation.grid, product, x), expected), 1e-13);
}

/// (-Δ)^{α/2} exp(-r²) = 2^α Γ((d + α)/2) / Γ(d/2) · 1F1((d + α)/2; d/2; -r²), summed after Kummer's transformation.
double laplacian_of_gaussian(double alpha, int dimension, double r_squared) {
  const double b = dimension / 2.0;
  double sum = 0, term = 1;
  for (int k = 0; k < 100; ++k) {
    sum += term;
    term *= (k - alpha / 2) / (b + k) * r_squared / (k + 1);
  }
  return std::pow(2, alpha) * std::tgamma(b + alpha / 2) / std::tgamma(b) * std::exp(-r_squared) * sum;
}

/// Returns the largest error of K on a Gaussian, within three widths of its centre.
double gaussian_error(int dimension, int order, Index cells) {
  Problem problem;
  problem.alpha = 1.4;
  problem.space_order = order;
  problem.domain = {-6, 6};
  problem.grid.resize(dimension);
  for (int a = 0; a < dimension; ++a) problem.grid[a] = cells + a * cells / 6 - 1;
  Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
  const auto r_squared = [](const Point& x) { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2]; };
  Field u = equation.grid.sample([&](const Point& x) { return std::exp(-r_squared(x)); });
  equation.laplacian().multiply(u.data(), u.data());
  double error = 0;
  equation.grid.for_each_point([&](Index local, const MultiIndex& j) {
    const double r2 = r_squared(equation.grid.point(j));
    if (r2 < 9) error = worse(error, std::abs(u[local] - laplacian_of_gaussian(problem.alpha, dimension, r2)));
  });
  return global_max(equation.comm(), error);
}

TEST(Laplacian, HasSecondOrderOnAGaussianInEachDimension) {
  for (const int dimension : {1, 2, 3}) {
    EXPECT_NEAR(std::log2(gaussian_error(dimension, 2, 36) / gaussian_error(dimension, 2, 72)), 2, 0.1) << dimension;
  }
}

TEST(Laplacian, HasHighOrderAtFractionalAlpha) {
  for (const int dimension : {1, 2}) {
    for (const int order : {4, 8}) {
      EXPECT_NEAR(std::log2(gaussian_error(dimension, order, 96) / gaussian_error(dimension, order, 192)), order, 0.15);
    }
  }
}

TEST(Laplacian, IsExactOnAGaussianAtSpectralOrder) {
  for (const int dimension : {1, 2, 3})
    EXPECT_LT(gaussian_error(dimension, spectral, dimension == 3 ? 48 : 84), 1e-10) << dimension;
}

TEST(Laplacian, HasPlaneWavesForEigenvectorsOnAPeriodicBox) {
  const std::vector<std::vector<Index>> shapes{{1},    {2},    {13},    {64},      {93},
                                               {1, 1}, {2, 9}, {11, 6}, {3, 5, 4}, {7, 2, 5}};
  for (const auto& sizes : shapes) {
    Problem problem = problem_on(sizes, 1.3, spectral);
    problem.boundary = "periodic";
    Equation equation(PETSC_COMM_WORLD, problem, 1, PlanEffort::estimate);
    Point k{};
    for (std::size_t a = 0; a < sizes.size(); ++a) {
      const Index waves = sizes[a] / 3;
      k[a] = (a == 1 ? 2 : -2) * pi * static_cast<double>(waves) / (problem.domain[2 * a + 1] - problem.domain[2 * a]);
    }
    const Field wave =
        equation.grid.sample([&](const Point& x) { return std::polar(1.0, dot(3, k.data(), x.data())); });
    Field product(wave.size());
    equation.laplacian().multiply(wave.data(), product.data());
    for (std::size_t j = 0; j < wave.size(); ++j)
      EXPECT_LT(std::abs(product[j] - 0.8 * std::pow(dot(3, k.data(), k.data()), 0.65) * wave[j]), 1e-11)
          << join(sizes, "x");
  }
}

}  // namespace
}  // namespace fnls
