#pragma once

#include <deque>

#include "states/continuation/analysis_runner.hpp"
#include "states/continuation/bifurcation_detector.hpp"
#include "states/continuation/branch_switching.hpp"
#include "states/continuation/located_threshold.hpp"
#include "states/continuation/threshold_search.hpp"

namespace fnls {

/// Locates the thresholds that a family's steps have passed, and keeps the list of them. For the first few
/// bifurcations it also finds the branches that leave them. Every call is collective.
class ThresholdFinder {
 public:
  struct Plan {
    /// The relative distance to which thresholds are located. It is 0 for the least, and absent if none are sought.
    std::optional<double> tolerance = 0;
    /// The number of bifurcations whose departures are wanted.
    Index bifurcations_to_leave = 0;
    /// Returns the user's own integrals over a state. It may be empty.
    std::function<std::vector<Complex>(Equation&, const Level&)> observe{};
  };

  ThresholdFinder(Branch& branch, AnalysisRunner& analyses, Plan plan)
      : branch_(branch), analyses_(analyses), plan_(std::move(plan)) {}

  /// Begins the searches for the turns and the bifurcations of a step.
  void take_step(const BranchPoint& from, const BranchPoint& to, const BifurcationDetector::Findings& findings);
  /// Begins a search if a point's verdict differs from the last one that was decided.
  void take_stability(const BranchPoint& point, const StabilityResult& stability);
  bool is_searching() const { return !searches_.empty(); }
  /// Does one piece of the first search.
  void advance();

  /// The thresholds in the order in which they were found.
  const std::vector<LocatedThreshold>& thresholds() const { return thresholds_; }
  bool has_departures() const { return !departures_.empty(); }
  /// Hands over the next departure. The thresholds that follow belong to its branch.
  Departure begin_next_branch();

  void transfer(Archive& archive);

 private:
  /// A point that is known to be stable or unstable.
  struct DecidedPoint {
    BranchPoint point;
    double growth_rate = 0;
    double detection_limit = 0;

    void transfer(Archive& archive, const Equation& equation);
  };

  /// A search, with what its kind of threshold needs.
  struct Search {
    ThresholdSearch bracket;
    /// For a turn or a bifurcation, this is a point at some distance, and the slope or the eigenvalue there.
    std::optional<BranchPoint> beside{};
    double value_beside = 0;
    /// For a branch that crosses, this is the soft mode at the bracket's inside.
    std::optional<SoftMode> mode{};
    /// The change of that mode's eigenvalue in the step, over the square root of the step's length.
    double steepness = 0;
    /// Whether it is needed only if the search before it is given up.
    bool is_second_try = false;

    /// A bifurcation is otherwise a Junction.
    bool is_for_crossing() const { return mode.has_value(); }
    void transfer(Archive& archive, const Equation& equation);
  };

  const Equation& equation() const { return branch_.linear().equation(); }
  double slope_for(Threshold::Kind kind, const BranchPoint& point) const;
  void look_for_turn(Threshold::Kind kind, const BranchPoint& from, const BranchPoint& to, double noise);
  void look_for_crossing(const BifurcationDetector::Crossing& crossing, const BranchPoint& from, const BranchPoint& to);
  double tolerance_for(const Search& search) const;
  /// Returns the indicator of a search's probe, or nothing if the search has to be given up. The search keeps what it
  /// needs of the probe: its mode, or its limit of detection.
  std::optional<double> examine_probe(Search& search);
  /// These two end the first search.
  void complete_search();
  void give_up_search();
  LocatedThreshold threshold_at_root(const Search& search);
  void add_bifurcation(const Search& search);
  /// Takes note that the present branch has reached a bifurcation that an earlier one has found.
  void arrive_at(Index bifurcation);
  /// Keeps the departures from the bifurcation that is about to be added.
  void queue(std::vector<Departure> departures, const StateVector& root);
  /// Whether the eigenvalue of a search's mode has gone to zero, and has not jumped across it.
  bool has_vanished(const Search& search) const;
  std::vector<const LocatedThreshold*> bifurcations() const;
  bool wants_departures() const { return static_cast<Index>(bifurcations().size()) < plan_.bifurcations_to_leave; }

  Branch& branch_;
  AnalysisRunner& analyses_;
  Plan plan_;

  int branch_number_ = 0;
  std::optional<DecidedPoint> last_decided_;
  std::deque<Search> searches_;
  std::vector<LocatedThreshold> thresholds_;
  std::deque<Departure> departures_;
};

}  // namespace fnls
