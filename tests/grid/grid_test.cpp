#include "grid/natural_order.hpp"
#include "grid/sizes.hpp"
#include "harness/dense.hpp"

namespace fnls {
namespace {

const std::vector<std::vector<Index>> shapes{{1},    {2},    {3},    {7},       {64},     {97},
                                             {1009}, {2, 5}, {7, 3}, {1, 4, 3}, {5, 2, 3}};

TEST(Grid, EveryPointHasOneOwnerWhoCanBeFound) {
  for (const auto& sizes : shapes) {
    const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {0, 1}));
    EXPECT_EQ(whole_of(grid, Field(grid.local_points(), 1)), Field(grid.points(), 1));
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      EXPECT_EQ(grid.locate(grid.natural(j)).rank, grid.rank());
      EXPECT_EQ(grid.locate(grid.natural(j)).local, local);
    });
  }
}

TEST(Grid, SlabsAreInNaturalOrder) {
  auto with_long_line = shapes;
  with_long_line.push_back({600011});  // A line this long goes in several slabs.
  for (const auto& sizes : with_long_line) {
    const Grid grid(PETSC_COMM_WORLD, axes_of(sizes, {0, 1}));
    const Field whole = random_field(grid.points(), 1);
    const Index plane = grid.points() / sizes[0];
    const Slab slab = slab_of(grid);
    const Field expected(whole.begin() + slab.first * plane, whole.begin() + (slab.first + slab.count) * plane);
    EXPECT_EQ(global_sum(grid.comm(), static_cast<double>(slab.count)), sizes[0]);
    const Field mine = my_part(grid, whole);
    double visited = 0;
    for_each_slab(grid, mine, [&](const Slab& piece, const Complex* values) {
      EXPECT_TRUE(std::equal(values, values + piece.count * plane, whole.begin() + piece.first * plane));
      visited += static_cast<double>(piece.count);
    });
    EXPECT_EQ(global_sum(grid.comm(), visited), sizes[0]);
    EXPECT_EQ(from_natural_order(grid, expected), my_part(grid, whole));
  }
}

TEST(SerialSizes, SmoothSizesAreKeptAndOthersGrowALittle) {
  for (const Index smooth : {1, 7, 800, 3200, 2401, 102400, 1024000}) EXPECT_EQ(circulant_order(smooth), smooth);
  std::mt19937 random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    const Index points = 1000 + random() % 10'000'000;
    const Index order = circulant_order(points);
    EXPECT_GE(order, points);
    EXPECT_LE(order, 1.15 * points);
    EXPECT_EQ(circulant_order(order), order);
  }
}

}  // namespace
}  // namespace fnls
