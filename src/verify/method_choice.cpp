#include "verify/method_choice.hpp"

#include "observe/float_range.hpp"
#include "observe/rounding.hpp"
#include "verify/step_limits.hpp"

namespace fnls {
namespace {

/// Single precision must gain this factor, as it takes one more trial, in double, to measure its rounding errors.
constexpr double least_gain_of_single = 1.5;
/// The recorded run is expected to have this many times the steps of the first, and its rounding errors to stay below
/// the following share of the goal. The search turns to double precision if they do not.
constexpr double expected_shortening = 4;
constexpr double share_for_rounding = 0.1;

/// To the same error, a multistep scheme takes about this many steps for each of split4's.
constexpr double multisteps_for_a_step = 2;
/// Its search starts anew, with steps that are longer than those of its last base run by a factor in this range.
constexpr double least_lengthening = 1.4;
constexpr double most_lengthening = 2.5;
/// It must promise this gain, since it takes the trials of the grid and the box again.
constexpr double least_gain_of_multistep = 1.2;

}  // namespace

TimeProblem in_single_precision(TimeProblem run) {
  run.problem.precision = "single";
  return run;
}

TimeProblem in_double_precision(TimeProblem run) {
  run.problem.precision = "double";
  return run;
}

bool suits_single_precision(const TimeProblem& run, const RunSummary& start, double goal) {
  const TimeProblem single = in_single_precision(run);
  const Scheme& scheme = find_scheme(run.problem.ts_type);
  if (!scheme.can_take(single.problem) || !is_uniform(run.problem) || is_adaptive(run.problem)) return false;
  if (!std::all_of(start.peaks.begin(), start.peaks.end(), is_well_within_float)) return false;
  const double snapshots = ratio(run.final_time(), run.schedule.output_dt);
  const double pairs = std::max(expected_shortening * run.steps(), snapshots) * scheme.transform_pairs;
  const bool rounds_little = rounding_error(pairs, 0) < share_for_rounding * goal;
  return rounds_little && least_gain_of_single * work_of(single) < work_of(run);
}

std::optional<TimeProblem> cheaper_multistep_run(Trials& trials, const Trial& base, double shortening) {
  const Problem& problem = base.problem();
  // A map or a jump of K starts such a scheme again, and the products of elements leave it nothing to gain.
  if (is_adaptive(problem) || problem.map || !has_steady_symbol(problem) || !is_uniform(problem)) return std::nullopt;
  const TimeProblem last_base = base.run.with_shorter_steps(shortening);
  for (const Scheme& scheme : schemes()) {
    TimeProblem first = base.run;
    first.problem.ts_type = scheme.name;
    if (!scheme.is_multistep() || !scheme.can_take(first.problem)) continue;
    const double for_accuracy = multisteps_for_a_step * last_base.steps();
    const double for_stability = stable_steps(first, base);
    const auto with_steps = [&](double steps) { return first.with_shorter_steps(steps / first.steps()); };
    const double work = work_of(with_steps(std::max(for_accuracy, least_lengthening * for_stability)));
    if (!(least_gain_of_multistep * work < work_of(last_base))) continue;
    // The trials of the grid and the box have more points.
    if (!trials.fits(first.with_finer_grid(2, 1).problem)) continue;
    return with_steps(std::max(for_stability, for_accuracy / most_lengthening));
  }
  return std::nullopt;
}

}  // namespace fnls
