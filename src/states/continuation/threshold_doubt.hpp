// Whether a threshold may be only an effect of the grid or the box, because it is smaller than the estimated errors.
#pragma once

#include "fnls/threshold.hpp"
#include "states/continuation/branch.hpp"
#include "states/errors/estimator.hpp"

namespace fnls {

/// Collective. Whether the mass or μ changes by less than its error while the state moves far away from a turn of that
/// quantity. `slope` is its slope at the point `beside` the turn, and `error` its error. Both are relative for the
/// mass.
bool is_shallow_turn(const Linearisation& linear, const StateVector& turn, const BranchPoint& beside, double slope,
                     double error);

/// Whether the errors could move a change of stability by a quarter of its μ or its mass. `rate` is the state's σ.
bool is_poorly_located(const Threshold& change, const ThresholdError& error, double rate);

/// Marks the last two changes of stability as doubtful if the errors could close the window between them.
void mark_narrow_window(std::vector<Threshold>& thresholds, const std::vector<ThresholdError>& errors);

}  // namespace fnls
