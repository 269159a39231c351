// Before errors can be measured, a run must get to its end without failing or outgrowing its grid.
#pragma once

#include "verify/accuracy_goal.hpp"
#include "verify/work_limit.hpp"

namespace fnls {

/// Is given a line of text about each trial of a search.
using Reporter = std::function<void(const std::string&)>;

struct ResolvedRun {
  /// Empty if no run has got to the end.
  std::optional<Trial> trial;
  /// The last run that has not, and the cause with its remedy.
  TimeProblem last_failed;
  std::string failure;
};

/// Collective. Takes the run, and refines it as far as the goal leaves that free, until it gets to its end.
ResolvedRun take_resolved_run(Trials& trials, TimeProblem run, const AccuracyGoal& goal, const WorkLimit& limit,
                              const Reporter& report);

/// Solutions that blow up outgrow ever finer grids at times that converge. If these times do so before the final time,
/// this returns their limit, with only the digits that are known. `step` is the step of the last run.
std::optional<double> time_of_collapse(const std::vector<double>& times, double step, double final_time);

}  // namespace fnls
