#include "verify/error_check.hpp"

namespace fnls {
namespace {

/// Halving leaves 2^-order of the error, so the difference is the rest of it.
double error_from(double difference, int order) { return difference / (1 - std::ldexp(1.0, -order)); }

/// How much shorter the steps must be for a rotation to stay stable on a finer grid, and in a trap twice as wide.
double shortening_for_rotation(const TrialResult& run) {
  const Problem& problem = run.course.problem;
  if (problem.rotation == 0 || is_adaptive(problem)) return 1;
  return std::ceil(problem.dt * (4 * run.stiffness + 2 * rotation_norm(problem)) / 2.8);
}

}  // namespace

void try_error_check(const Trials& trials, const TimeProblem& course) {
  for (const auto& [what, other] : {std::pair("half the step", course.with_shorter_steps(2)),
                                    std::pair("a grid of half the spacing", course.with_finer_grid(2, 1))}) {
    try {
      trials.run(other, Trials::Mode::set_up_only);
    } catch (const Error& error) {
      throw bad_input("-error_check needs the problem with ", what, ", where ", error.what());
    }
  }
}

CheckedErrors estimate_errors(const Trials& trials, const TrialResult& run) {
  const auto difference = [&](const TrialResult& one, const TimeProblem& other, Region region) {
    const std::vector<double> all = differences(one, trials.run(other), region);
    return *std::max_element(all.begin(), all.end());
  };
  const Problem& problem = run.course.problem;
  CheckedErrors errors{};
  errors.time =
      error_from(difference(run, run.course.with_shorter_steps(2), Region::all), find_scheme(problem.ts_type).order);
  std::optional<TrialResult> stable;
  if (const double factor = shortening_for_rotation(run); factor > 1)
    stable.emplace(trials.run(run.course.with_shorter_steps(factor)));
  const TrialResult& base = stable ? *stable : run;
  errors.space = error_from(difference(base, base.course.with_finer_grid(2, 1), Region::all),
                            has_physical_walls(problem) ? 1 : Stencil{2, problem.space_order}.effective_order());
  if (has_physical_walls(problem)) return errors;
  try {  // the formulas need not make sense outside the box
    errors.box = difference(base, base.course.with_twice_the_box(), Region::middle);
  } catch (const Error& error) {
    errors.why_no_box = error.what();
  }
  return errors;
}

}  // namespace fnls
