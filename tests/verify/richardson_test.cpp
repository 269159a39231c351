// The arithmetic of the estimates, on sequences whose limits and orders are known.
#include "verify/richardson.hpp"

#include <gtest/gtest.h>

#include "verify/jumps.hpp"
#include "verify/resolved_run.hpp"

namespace fnls {
namespace {

TEST(SerialRichardson, FindsTheErrorsAndTheOrderOfAPowerLaw) {
  for (const double order : {0.5, 2.0, 4.0, 7.3}) {
    const auto error = [&](double resolution) { return 3 * std::pow(resolution, -order); };
    const Comparison first{error(4) - error(6), 1.5};
    const Comparison second{error(6) - error(8), 8.0 / 6};
    EXPECT_NEAR(first.error_of_coarser(order) / error(4), 1, 1e-12);
    EXPECT_NEAR(first.error_of_finer(order) / error(6), 1, 1e-12);
    EXPECT_NEAR(observed_order(first, second), order, 0.051);
  }
}

TEST(SerialRichardson, GivesTheLowestOrderToDifferencesThatGrow) {
  EXPECT_EQ(observed_order({1e-3, 2}, {2e-3, 2}), 0.25);
}

TEST(SerialCollapse, HasAsManyDigitsAsItsTimesAgreeOn) {
  EXPECT_NEAR(time_of_collapse({0.778, 0.878, 0.871}, 0.005, 3).value_or(0), 0.9, 1e-12);
  EXPECT_NEAR(time_of_collapse({0.23822, 0.23827, 0.23829}, 1e-6, 3).value_or(0), 0.2383, 1e-12);
}

TEST(SerialCollapse, NeedsTimesThatConvergeBeforeTheEnd) {
  EXPECT_FALSE(time_of_collapse({0.5, 0.6}, 0.001, 3));
  EXPECT_FALSE(time_of_collapse({0.5, 0.6, 0.7}, 0.001, 3));
  EXPECT_FALSE(time_of_collapse({0.5, 0.6, 0.65}, 0.001, 0.7));
}

TEST(SerialJumps, AreCountedAndMeasuredBesideASmoothChange) {
  TimeProblem run;
  run.schedule.last_step = 100;
  run.problem.potential = [](const Point&, double t) { return std::sin(20 * t); };
  EXPECT_EQ(jumps_in_time(run, 0).count, 0);
  run.problem.potential = [](const Point&, double t) { return std::sin(20 * t) + (t > 0.3 && t < 0.71 ? 0.01 : 0); };
  const Jumps jumps = jumps_in_time(run, 0);
  EXPECT_EQ(jumps.count, 2);
  EXPECT_NEAR(jumps.height, 0.02, 1e-9);
}

}  // namespace
}  // namespace fnls
