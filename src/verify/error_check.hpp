#pragma once

#include "verify/trial.hpp"

namespace fnls {

/// The largest pointwise errors at the final time.
struct CheckedErrors {
  double time, space;
  /// What a box of twice the size changes in the middle half of each axis; or else why that run failed.
  std::optional<double> box;
  std::string why_no_box;
};

/// Collective. Sets up the runs of estimate_errors(), and throws bad_input if it cannot.
void try_error_check(const Trials& trials, const TimeProblem& course);

/// Collective. Richardson's estimates from a run with half the step and one with half the spacing, and a third run.
CheckedErrors estimate_errors(const Trials& trials, const TrialResult& run);

}  // namespace fnls
