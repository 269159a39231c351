// Errors by repeated runs, against an exact solution and the known orders.
#include "verify/measurement.hpp"

#include <gtest/gtest.h>

#include "harness/soliton.hpp"
#include "verify/accuracy_search.hpp"
#include "verify/error_check.hpp"
#include "verify/grid_ladder.hpp"

namespace fnls {
namespace {

Errors checked_errors(const TimeProblem& run) {
  Watch watch;
  Trials trials(soliton_setting(run.problem), watch);
  return check_errors(trials, trials.take(run, TrialMode::probed)).errors;
}

double order_of(const TimeProblem& run, ErrorSource source) {
  Watch watch;
  Trials trials(soliton_setting(run.problem), watch);
  const auto comparison = [&](const TimeProblem& coarser) {
    return measure(trials, trials.take(coarser, TrialMode::plain), source, Region::all, TrialMode::plain).absolute;
  };
  return observed_order(comparison(run), comparison(refined_twofold(run, source)));
}

TEST(ErrorCheck, FindsTheErrorOfTheSteps) {
  const TimeProblem run = soliton_run("split2", 191, spectral, 10);
  const Errors errors = checked_errors(run);
  EXPECT_NEAR(errors.time / true_error(run), 1, 0.05);
  EXPECT_LT(errors.space, errors.time / 10);
}

TEST(ErrorCheck, FindsTheErrorOfTheGrid) {
  const TimeProblem run = soliton_run("split4", 301, 2, 10);
  const Errors errors = checked_errors(run);
  EXPECT_NEAR(errors.space / true_error(run), 1, 0.05);
  EXPECT_LT(errors.time, errors.space / 10);
  EXPECT_LT(errors.box, 1e-7);
}

TEST(Measurements, ShowTheOrdersOfTheSchemeAndTheStencil) {
  EXPECT_NEAR(order_of(soliton_run("split2", 127, spectral, 16), ErrorSource::time), 2, 0.1);
  EXPECT_NEAR(order_of(soliton_run("split2", 255, 4, 16), ErrorSource::space), 4, 0.2);
}

TEST(Trials, AreTakenOnlyOnceAndKeepTheirFailures) {
  const TimeProblem run = soliton_run("split2", 63, spectral, 4);
  CountingWatch watch;
  TrialSetting setting = soliton_setting(run.problem);
  int set_ups = 0;
  setting.initial = [&, initial = setting.initial](const Grid& grid) {
    ++set_ups;
    if (grid.points() > 63) throw bad_input("too fine");
    return initial(grid);
  };
  Trials trials(setting, watch);
  for (int k = 0; k < 2; ++k) {
    EXPECT_EQ(trials.take(run, TrialMode::plain).steps, 4);
    EXPECT_EQ(failure_of([&] { trials.take(run.with_finer_grid(2, 1), TrialMode::plain); }), "too fine");
  }
  EXPECT_EQ(watch.pieces, 4);
  EXPECT_EQ(set_ups, 2);
}

/// What a search has ended with.
struct Choice {
  TimeProblem run;
  Errors errors;
  bool reached = false;
  std::string obstacle;
};

Choice search(Trials& trials, const AccuracyGoal& goal, const TimeProblem& start) {
  AccuracySearch search(trials, goal, start, [](const std::string&) {});
  TimeProblem run = search.propose();
  while (!search.check(trials.take(run, TrialMode::recorded))) run = search.propose();
  return {run, search.errors(), search.reached(), search.reached() ? "" : search.obstacle()};
}

AccuracyGoal goal_with_all_free(double goal) { return {goal, true, true, true, true, true}; }

TEST(AccuracySearch, BoundsTheTrueErrorWithinTheGoal) {
  const TimeProblem start = soliton_run("split4", 31, spectral, 1);
  for (const double goal : {1e-3, 1e-6}) {
    Watch watch;
    Trials trials(soliton_setting(start.problem), watch);
    const Choice choice = search(trials, goal_with_all_free(goal), start);
    EXPECT_TRUE(choice.reached);
    EXPECT_LE(choice.errors.sum(), goal);
    EXPECT_LT(true_error(choice.run), choice.errors.sum());
  }
}

TEST(AccuracySearch, BlamesAGivenGridThatIsTooCoarse) {
  const TimeProblem start = soliton_run("split4", 95, spectral, 1);
  AccuracyGoal goal = goal_with_all_free(1e-6);
  goal.free_grid = false;
  Watch watch;
  Trials trials(soliton_setting(start.problem), watch);
  const Choice choice = search(trials, goal, start);
  EXPECT_FALSE(choice.reached);
  EXPECT_NE(choice.obstacle.find("-grid is too coarse"), std::string::npos) << choice.obstacle;
}

TEST(AccuracySearch, GoesOnFromAnyStopWithoutRepeatingAStep) {
  for (const char* steps : {"none", "basic"}) {
    TimeProblem start = soliton_run("split4", 31, spectral, 1);
    start.problem.ts_adapt_type = steps;
    const AccuracyGoal goal = goal_with_all_free(1e-3);
    CountingWatch unbroken_watch;
    Trials unbroken_trials(soliton_setting(start.problem), unbroken_watch);
    const Choice unbroken = search(unbroken_trials, goal, start);

    std::optional<SavedState> saved;
    std::optional<Choice> choice;
    int stops = 0;
    while (!choice && stops <= unbroken_watch.pieces) {
      CountingWatch watch;
      Trials trials(soliton_setting(start.problem), watch);
      if (saved) {
        Archive archive = Archive::loading_from(*saved);
        trials.transfer(archive);
      }
      watch.last_piece = 1;
      watch.before_stop = [&] {
        Archive archive = Archive::saving_to(saved.emplace());
        trials.transfer(archive);
      };
      try {
        choice = search(trials, goal, start);
      } catch (const CountingWatch::Stopped&) {
        ++stops;
      }
    }
    EXPECT_EQ(stops, unbroken_watch.pieces) << steps;
    EXPECT_EQ(choice.value_or(Choice()).run.key(), unbroken.run.key());
    EXPECT_EQ(choice.value_or(Choice()).errors.sum(), unbroken.errors.sum());
  }
}

TEST(FirstGrid, TellsAJumpFromASteepEdge) {
  const auto first_grid_for = [](double width) {
    const Problem problem = soliton_run("split4", 31, spectral, 1).problem;
    TrialSetting setting = soliton_setting(problem);
    setting.initial = [=](const Grid& grid) {
      return std::vector<Field>{grid.sample([=](const Point& x) { return 1 - std::tanh((x[0] * x[0] - 30) / width); })};
    };
    Watch watch;
    Trials trials(setting, watch);
    return first_grid(trials, problem, 1e-6);
  };
  EXPECT_FALSE(first_grid_for(0.2).data_jumps);
  EXPECT_TRUE(first_grid_for(1e-12).data_jumps);
}

}  // namespace
}  // namespace fnls
