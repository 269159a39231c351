#include "verify/resolved_run.hpp"

#include "verify/grid_ladder.hpp"
#include "verify/method_choice.hpp"

namespace fnls {
namespace {

/// If a run's own estimate of its error in time is above this, its steps and not its grid have spoilt the field.
constexpr double wrong_in_time = 0.3;
/// A grid of half the spacing holds faster waves, so its steps are shortened by this factor too.
constexpr double shortening_with_grid = 1.5;
/// Once a run gets to its end, measuring its errors takes at least this many times its work.
constexpr double work_of_measuring = 3;
/// Times converge if each change is below this share of the one before. They then go on by less than the following
/// multiple of the last change.
constexpr double converging_share = 0.7;
constexpr double remaining_changes = 3;

/// Takes the run. If the field outgrows the grid, resonances of long steps may be the cause, so it tries without them.
Trial attempt(Trials& trials, const TimeProblem& run, const AccuracyGoal& goal, const WorkLimit& limit) {
  if (!goal.free_grid) return trials.take(run, TrialMode::estimated);
  Trial trial = trials.take(run, TrialMode::until_outgrown);
  const double factor = nonresonant_steps(run) / run.steps();
  const bool may_resonate = trial.outgrown && !trial.collapsed && factor > 1;
  if (!may_resonate || !goal.free_step) return trial;
  const TimeProblem shorter = run.with_shorter_steps(factor);
  if (!limit.allows(shorter, work_of_measuring)) return trial;
  return trials.take(shorter, TrialMode::until_outgrown);
}

}  // namespace

std::optional<double> time_of_collapse(const std::vector<double>& times, double step, double final_time) {
  const std::size_t count = times.size();
  if (count < 3) return std::nullopt;
  const double last = times[count - 1];
  const double change = last - times[count - 2];
  const double change_before = std::abs(times[count - 2] - times[count - 3]);
  const bool converges = change < converging_share * change_before;
  if (!converges || last + remaining_changes * std::abs(change) >= final_time) return std::nullopt;

  // Each time is off by up to a step, so the last change may be small by chance.
  const double uncertainty = step + std::max(std::abs(change), change_before);
  const double first_digit = std::floor(std::log10(std::max(last, step)));
  const double last_digit = std::pow(10.0, std::min(first_digit, std::ceil(std::log10(uncertainty))));
  return last_digit * std::round(last / last_digit);
}

ResolvedRun take_resolved_run(Trials& trials, TimeProblem run, const AccuracyGoal& goal, const WorkLimit& limit,
                              const Reporter& report) {
  std::vector<double> collapses;
  bool has_missed = false;
  while (true) {
    std::optional<Trial> trial;
    ResolvedRun failed{std::nullopt, run, ""};
    try {
      trial = attempt(trials, run, goal, limit);
      if (!goal.free_grid || !trial->outgrown) return {trial, run, ""};
      failed.failure = text("at t = ", trial->time, " the field outgrows a grid of ", join(run.problem.grid, " x "));
    } catch (const Error& error) {
      if (error.code() != ExitCode::solve_failed) throw;
      failed.failure = error.what();
    }
    report(failed.failure);
    if (!trial && goal.free_precision && is_single(run.problem)) {  // The field may have left the range of a float.
      run = in_double_precision(run);
      continue;
    }
    // A step that fails can only be mended by a shorter one, which adaptive steps have tried already.
    if (!trial && (!goal.free_step || is_adaptive(run.problem))) return failed;

    if (goal.free_step && (!trial || trial->estimate.time > wrong_in_time)) {
      run = run.with_shorter_steps(2);
    } else {
      if (trial->collapsed) collapses.push_back(trial->time);
      const double step = trial->time / static_cast<double>(std::max<Index>(1, trial->steps));
      if (const std::optional<double> time = time_of_collapse(collapses, step, run.final_time())) {
        failed.failure = text("the solution collapses near t = ", *time, ", on each finer grid; end the run earlier");
        return failed;
      }
      // The first grid resolves the initial data, so the next one often does for a field that does not collapse.
      const bool is_first_miss = !has_missed && !trial->collapsed;
      has_missed = true;
      if (is_first_miss) {
        run = on_next_grid(run);
      } else {
        if (goal.free_step) run = run.with_shorter_steps(shortening_with_grid);
        run = run.with_finer_grid(2, 1);
      }
    }
    if (!trials.fits(run.problem)) {
      failed.failure += ", and a finer one " + why_it_does_not_fit(run.problem);
      return failed;
    }
    if (!limit.allows(run, work_of_measuring)) {
      failed.failure += ", and no end is in sight; give a -grid and a -ts_dt to have them checked";
      return failed;
    }
  }
}

}  // namespace fnls
