#include "fourier/bezoutian.hpp"
#include "fourier/even_table.hpp"
#include "fourier/multipliers.hpp"
#include "fourier/pack.hpp"
#include "fourier/turn_phase.hpp"
#include "harness/dense.hpp"

namespace fnls {
namespace {

// These tests run with both widths of vector, and with the exchange both by FFTW-MPI and through shared memory.
class EveryPath : public testing::TestWithParam<std::tuple<bool, int>> {
  void SetUp() override {
    before_ = wide_packs;
    wide_packs = std::get<bool>(GetParam());
  }
  void TearDown() override { wide_packs = before_; }
  bool before_ = false;
  ScopedOptions options_{text("-fft_sharing ", std::get<int>(GetParam()))};
};
INSTANTIATE_TEST_SUITE_P(Fourier, EveryPath, testing::Combine(testing::Bool(), testing::Values(1, 64)));

// The multiplier exp(iξ·m) shifts by m, which tells every axis and its direction apart.
TEST_P(EveryPath, AMultiplierOfWavesShiftsTheField) {
  const std::vector<std::vector<Index>> shapes{{5},       {37},    {360},     {4, 7},    {9, 2},    {3, 4, 5},
                                               {6, 1, 7}, {20011}, {71, 203}, {203, 37}, {3, 77, 5}};
  for (const auto& sizes : shapes) {
    const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {0, 1}));
    FourierContext context(grid.comm(), PlanEffort::estimate);
    FourierTransform transform(context, grid, padding(grid, 3));
    const MultiIndex shift{2, grid.dimension() > 1 && sizes[1] > 1 ? -1 : 0, grid.dimension() > 2 ? 3 : 0};
    const auto phase = [&](const Point& xi) { return xi[0] * shift[0] + xi[1] * shift[1] + xi[2] * shift[2]; };
    const Reals phases = transform.tabulate(phase);
    const auto multiplier = [&](Complex* entries, Index row) {
      for (Index j = 0; j < transform.row_length(); ++j) {
        entries[j] *= std::polar(transform.normalisation(), phases[row * transform.row_length() + j]);
      }
    };
    const Field x = random_field(grid.points(), 2);
    Field expected(x.size());
    for (Index k = 0; k < grid.points(); ++k) {
      MultiIndex j = multi_index(grid, k);
      bool inside = true;
      for (int a = 0; a < grid.dimension(); ++a) {
        j[a] += shift[a];
        if (j[a] < 0 || j[a] >= sizes[a]) inside = false;
      }
      if (inside) expected[k] = x[grid.natural(j)];
    }
    const Field y = applied(
        grid, [&](const Complex* in, Complex* out) { transform.apply(in, out, multiplier); }, x);
    EXPECT_LT(relative_error(y, expected), 1e-13) << join(sizes, "x");
  }
}

TEST(SerialTransform, AWholePlanOrACubeShiftsAPeriodicField) {
  for (const std::vector<Index>& sizes : {std::vector<Index>{45}, {6, 5, 3}, {1, 8, 7}}) {
    const Grid grid(PETSC_COMM_SELF, axes_of(sizes, {0, 1}, true));
    FourierContext context(grid.comm(), PlanEffort::measure);
    FourierTransform transform(context, grid, periods(grid));
    const MultiIndex shift{2, -1, 1};
    const Field x = random_field(grid.points(), 2);
    Field y = x;
    transform.shift(y.data(), y.data(), {2, -1, 1});
    grid.for_each_point([&](Index local, MultiIndex j) {
      for (int a = 0; a < grid.dimension(); ++a) j[a] = grid.axis(a).wrapped(j[a] + shift[a]);
      EXPECT_LT(std::abs(y[local] - x[grid.natural(j)]), 1e-13) << join(sizes, "x");
    });
  }
}

TEST_P(EveryPath, ABezoutianInvertsAComplexSymmetricToeplitzMatrix) {
  for (const Index size : {1, 2, 3, 11, 16, 45, 72, 97, 128, 263}) {
    const Grid grid(PETSC_COMM_WORLD, axes_of({size}, {0, 1}));
    const Field column = random_field(size, 3);
    const Matrix t(size,
                   [&](Index i, Index j) { return column[std::abs(i - j)] + (i == j ? 4 * std::sqrt(size) : 0); });
    Field unit(size);
    unit[0] = 1;
    FourierContext context(grid.comm(), PlanEffort::estimate);
    Bezoutian inverse(context, grid);
    const Bezoutian::Factors factors = inverse.factors(my_part(grid, solve(t, unit)));
    const Field b = random_field(size, 4);
    const Field x = applied(
        grid, [&](const Complex* in, Complex* out) { inverse.apply(factors, in, out); }, b);
    EXPECT_LT(relative_error(x, solve(t, b)), 1e-12) << size;
  }
}

// The sizes give packed batches and others, whole squares of a transpose and remainders, and on one rank a cube.
TEST_P(EveryPath, SinglePrecisionGivesWhatDoubleDoesAlsoThroughAHeldResult) {
  for (const std::vector<Index>& sizes : {std::vector<Index>{360}, {9, 16}, {37, 21}, {4, 16, 8}, {5, 7, 19}}) {
    for (const bool periodic : {false, true}) {
      const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {0, 1}, periodic));
      FourierContext context(grid.comm(), PlanEffort::estimate);
      FourierTransform transform(context, grid, embedding(grid));
      transform.plan_single_passes(context);
      const Index n = transform.row_length();
      const Reals phases = transform.tabulate([](const Point& xi) { return xi[0] - 2 * xi[1] + 3 * xi[2]; });
      const auto turn = [&](auto* entries, Index row) {
        turn_phase(n, entries, &phases[row * n], 1, transform.normalisation(), entries);
      };
      const auto in_double = [&](const Complex* in, Complex* out) {
        transform.apply(in, out, turn);
        transform.apply(out, out, turn);
      };
      const auto in_single = [&](const Complex* in, Complex* out) {
        using Input = BasicTransformInput<float>;
        TransformPasses<float>& passes = transform.passes<float>();
        passes.apply(in, out, turn, true);
        passes.apply(Input::held([](Index, Index, SingleComplex*) {}), out, turn, true);
        passes.release(
            Input::held([&](Index first, Index count, SingleComplex* z) { convert(count, z, out + first); }));
      };
      const Field x = random_field(grid.points(), 2);
      EXPECT_LT(relative_error(applied(grid, in_single, x), applied(grid, in_double, x)), 1e-6) << join(sizes, "x");
    }
  }
}

TEST(EvenTable, GivesBackEveryRowOfAnEvenFunction) {
  const std::vector<std::vector<Index>> shapes{{1, 1}, {37}, {140000}, {3, 4}, {4, 7}, {3, 4, 5}, {6, 3, 2}, {2, 8, 1}};
  for (const auto& sizes : shapes) {
    const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {0, 1}));
    FourierContext context(grid.comm(), PlanEffort::estimate);
    FourierTransform transform(context, grid, padding(grid, 2));
    const Reals whole =
        transform.tabulate([](const Point& xi) { return std::cos(xi[0]) + 3 * std::cos(xi[1]) + 7 * std::cos(xi[2]); });
    EvenTable table(transform, whole);
    const Index n = transform.row_length();
    for (Index row = 0; row < transform.rows(); ++row) {
      const double* entries = table.row(row);
      for (Index j = 0; j < n; ++j) EXPECT_NEAR(entries[j], whole[row * n + j], 1e-13) << join(sizes, "x");
    }
  }
}

}  // namespace
}  // namespace fnls
