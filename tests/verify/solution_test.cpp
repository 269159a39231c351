// Differences between fields on different grids and boxes.
#include "verify/solution.hpp"

#include <gtest/gtest.h>

#include "verify/refinement.hpp"

namespace fnls {
namespace {

Solution sampled(const Problem& problem, const std::function<Complex(const Point&)>& function) {
  const Grid grid(PETSC_COMM_WORLD, axes_of(problem));
  return {problem, grid, {grid.sample(function)}, {1}};
}

Complex bump(const Point& x) { return std::polar(std::exp(-x[0] * x[0] - x[1] * x[1]), x[0]); }

TEST(Solutions, AreComparedOnThePointsThatTheyShare) {
  for (const char* boundary : {"zero", "periodic"}) {
    Problem problem;
    problem.boundary = boundary;
    problem.domain = {-4, 4};
    problem.grid = is_periodic(problem) ? std::vector<Index>{16, 8} : std::vector<Index>{15, 7};
    const Solution coarse = sampled(problem, bump);
    for (const Problem& refined : {with_finer_grid(problem, 3, 2), with_twice_the_box(problem)}) {
      const Solution fine = sampled(refined, [](const Point& x) { return 1.25 * bump(x); });
      EXPECT_NEAR(largest_differences(coarse, fine, Region::all)[0], 0.25, 1e-14) << boundary;
    }
  }
}

TEST(Solutions, CountOnlyTheirRegion) {
  Problem problem;
  problem.domain = {-8, 8};
  problem.grid = {15};
  const auto pulse = [](const Point& x) { return bump({x[0] - 5, 0, 0}); };
  const Solution one = sampled(problem, pulse);
  const Solution other = sampled(problem, [&](const Point& x) { return pulse(x) + std::abs(x[0]); });
  EXPECT_NEAR(largest_differences(one, other, Region::all)[0], 7, 1e-14);
  EXPECT_NEAR(largest_differences(one, other, Region::middle)[0], 4, 1e-14);
  EXPECT_NEAR(largest_differences(one, other, Region::claimed)[0], 6, 1e-14);
}

}  // namespace
}  // namespace fnls
