// The estimated errors of a threshold, and whether it is doubtful: so small against them that only the grid or the box
// may have made it. Each function that assesses a threshold sets these two, and is collective.
#pragma once

#include "states/continuation/branch.hpp"
#include "states/continuation/located_threshold.hpp"
#include "states/eigen/stability_analysis.hpp"

namespace fnls {

/// Where a search has found a threshold.
struct ThresholdSite {
  const Branch& branch;
  const StateVector& root;
  /// The same state, measured.
  const StationaryState& state;
  /// About how far it may be from the threshold on the run's own grid, relative to its size.
  double uncertainty;
};

/// Whether the errors could move a threshold by a quarter of its μ, its mass or its parameter. `rate` is about the
/// state's σ. This makes a bifurcation or a change of stability doubtful.
bool is_poorly_located(const LocatedThreshold& threshold, const Parameter& parameter, double rate);

/// `slope` is that of the quantity that turns, at a point beside the turn. The turn is doubtful if that quantity
/// changes by less than its error while the state moves far away.
void assess_turn(const ThresholdSite& site, const BranchPoint& beside, double slope, LocatedThreshold& turn);
/// `eigenvalue` is that of the soft mode, at a point beside the bifurcation.
void assess_bifurcation(const ThresholdSite& site, const BranchPoint& beside, double eigenvalue,
                        LocatedThreshold& bifurcation);
/// `analysis` is that of an unstable state beside the change.
void assess_change_of_stability(const ThresholdSite& site, const StateVector& beside, const StabilityAnalysis& analysis,
                                LocatedThreshold& change);

/// Marks the last two changes of stability as doubtful if the errors could close the window between them.
void mark_narrow_window(std::vector<LocatedThreshold>& thresholds);

}  // namespace fnls
