#include <cmath>

#include "harness/dense.hpp"

namespace fnls {
namespace {

Field whole_column(const Stencil& stencil, const Grid& grid) {
  const Reals column = stencil.column(grid);
  return whole_of(grid, Field(column.begin(), column.end()));
}

Grid unit_grid(const std::vector<Index>& sizes) {
  std::vector<Axis> axes;
  axes.reserve(sizes.size());
  for (const Index size : sizes) axes.push_back({size, 0, static_cast<double>(size + 1)});
  return {PETSC_COMM_WORLD, axes};
}

TEST(Stencil, MatchesTabulatedValues) {
  const Grid plane = unit_grid({9, 5}), space = unit_grid({3, 2, 4});
  const Field in_plane = whole_column({1.5, 2}, plane), in_space = whole_column({1.5, 2}, space);
  EXPECT_NEAR(in_plane[0].real(), 2.74706613628165, 1e-12);
  EXPECT_NEAR(in_plane[plane.natural({1, 0})].real(), -0.55402517480783, 1e-12);
  EXPECT_NEAR(in_plane[plane.natural({1, 1})].real(), -0.04407690559412, 1e-12);
  EXPECT_NEAR(in_plane[plane.natural({7, 3})].real(), -0.00014141668827, 1e-12);
  EXPECT_NEAR(in_space[0].real(), 3.76494337307441, 1e-12);
  EXPECT_NEAR(in_space[space.natural({1, 0, 0})].real(), -0.49350429586690, 1e-12);
  EXPECT_NEAR(in_space[space.natural({1, 1, 1})].real(), -0.00669570886611, 1e-12);
}

TEST(Stencil, IsTheUsualOneAtAlphaTwo) {
  const std::vector<std::vector<double>> differences{{2, -1}, {5.0 / 2, -4.0 / 3, 1.0 / 12}};
  for (const auto& sizes : std::vector<std::vector<Index>>{{9}, {5, 6}, {4, 5, 6}}) {
    const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {0, 1}));
    for (const std::vector<double>& difference : differences) {
      Field expected(grid.points());
      for (int a = 0; a < grid.dimension(); ++a) {
        for (MultiIndex j{}; j[a] < static_cast<Index>(difference.size()); ++j[a]) {
          expected[grid.natural(j)] += difference[j[a]] / std::pow(grid.axis(a).spacing(), 2);
        }
      }
      EXPECT_LT(relative_error(whole_column({2, 2 * static_cast<int>(difference.size() - 1)}, grid), expected), 1e-14);
    }
  }
}

TEST(Stencil, IsTheSquareOfTheUsualOneAtAlphaFour) {
  const Grid space = unit_grid({5, 4, 6});
  const Field column = whole_column({4, 2}, space);
  const std::vector<std::pair<MultiIndex, double>> entries{{{0, 0, 0}, 42}, {{0, 1, 0}, -12}, {{0, 0, 2}, 1},
                                                           {{1, 0, 1}, 2},  {{1, 1, 1}, 0},   {{3, 0, 0}, 0}};
  for (const auto& [offset, value] : entries) EXPECT_NEAR(column[space.natural(offset)].real(), value, 1e-13);
}

/// Computes one entry of the column by a tanh-sinh rule on the symbol itself, in 1D or 2D.
double entry_by_quadrature(const Stencil& stencil, const Grid& grid, const MultiIndex& j) {
  constexpr double step = 1.0 / 48;
  std::vector<std::array<double, 2>> nodes;
  for (int k = -160; k <= 160; ++k) {
    const double xi = pi / (1 + std::exp(-pi * std::sinh(k * step)));
    nodes.push_back({xi, step * std::cosh(k * step) * xi * (pi - xi) / pi});
  }
  double sum = 0;
  for (const auto& [x, x_weight] : nodes) {
    for (const auto& [y, y_weight] : grid.dimension() == 2 ? nodes : decltype(nodes){{0, 1}}) {
      sum += x_weight * y_weight * std::cos(x * j[0]) * std::cos(y * j[1]) * stencil.symbol(grid.axes(), {x, y, 0});
    }
  }
  return sum;
}

TEST(Stencil, IsThatOfSincFunctionsAtSpectralOrder) {
  const Grid line = unit_grid({301}), plane = unit_grid({100, 77});
  const Field first = whole_column({1, spectral}, line), second = whole_column({2, spectral}, plane);
  for (Index j = 1; j < 301; ++j) EXPECT_NEAR(first[j].real(), j % 2 == 0 ? 0 : -2 / (pi * j * j), 1e-14) << j;
  EXPECT_NEAR(second[0].real(), 2 * pi * pi / 3, 1e-13);
  for (Index j = 1; j < 77; ++j) {
    EXPECT_NEAR(second[plane.natural({0, j})].real(), (j % 2 == 0 ? 2.0 : -2.0) / (j * j), 1e-13) << j;
    EXPECT_NEAR(second[plane.natural({j, j})].real(), 0, 1e-13) << j;
  }
}

TEST(SerialStencil, MatchesQuadratureForAnyOrderAndStretching) {
  for (const double alpha : {0.01, 0.6, 1.3, 1.999999, 2.000001, 3.1, 4.0}) {
    for (const int order : {2, 6, 16, spectral}) {
      for (const double stretch : {0.0, 1.7, 3000.0}) {
        const Grid grid(PETSC_COMM_WORLD, stretch == 0 ? axes_of({20}, {0, 3}) : axes_of({20, 8}, {0, 3, 0, stretch}));
        const Stencil stencil{alpha, order};
        const Field column = whole_column(stencil, grid);
        for (MultiIndex j : {MultiIndex{0, 0}, MultiIndex{2, 1}, MultiIndex{19, 0}, MultiIndex{0, 7}}) {
          if (stretch == 0) j[1] = 0;
          EXPECT_NEAR(column[grid.natural(j)].real(), entry_by_quadrature(stencil, grid, j), 1e-11 * column[0].real())
              << "alpha " << alpha << ", order " << order << ", stretch " << stretch;
        }
      }
    }
  }
}

}  // namespace
}  // namespace fnls
