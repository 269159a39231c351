#pragma once

#include "verify/step_limits.hpp"

namespace fnls {

/// How much work a search may put into a trial. One that is known to lead to the goal may take hours, and one that
/// leads nowhere in sight gets seconds.
struct WorkLimit {
  /// The work of the first trial, which tells how large the user's problem is.
  double first_work = 0;
  Index ranks = 1;

  /// `growth` is how many times dearer than `next` the run that meets the goal is expected to be.
  bool allows(const TimeProblem& next, double growth) const {
    constexpr double brief_work = 1e7;         // It takes about a second.
    constexpr double long_work_a_rank = 1e10;  // It takes about a quarter of an hour.
    constexpr double brief_growth = 10;
    constexpr double long_growth = 1e4;
    const double work = work_of(next);
    if (work < std::max(brief_work, brief_growth * first_work)) return true;
    return work * growth < std::max(long_work_a_rank * static_cast<double>(ranks), long_growth * first_work);
  }
};

}  // namespace fnls
