// -error_check: each source of error is measured once. Both functions are collective.
#pragma once

#include "verify/measurement.hpp"

namespace fnls {

struct CheckedErrors {
  /// The largest pointwise errors at the final time. That of the box is what a box of twice the size changes in the
  /// middle half of each axis.
  Errors errors;
  /// Why the run in the larger box has failed, if it has.
  std::string why_no_box;
};

/// Sets up the runs that check_errors() cannot do without, and throws bad_input if that fails.
void try_error_check(const TrialSetting& setting, const TimeProblem& run);

CheckedErrors check_errors(Trials& trials, const Trial& run);

}  // namespace fnls
