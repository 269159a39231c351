#pragma once

#include <deque>

#include "states/continuation/threshold_search.hpp"
#include "states/eigen/stability_analysis.hpp"
#include "states/errors/estimator.hpp"

namespace fnls {

/// A point of a branch that is known to be stable or unstable.
struct DecidedPoint {
  BranchPoint point;
  double growth_rate = 0;
  double detection_limit = 0;

  /// Collective.
  void transfer(Archive& archive, const Equation& equation);
};

/// Follows the branch through a state, examines the stability of its points, and locates the thresholds between them.
/// It keeps only the newest point. Every call is collective.
///
/// The work on each point comes in this order: the step to it, its stability, and the thresholds that the step has
/// passed. The points that the user has asked for are called the family's members.
class Family {
 public:
  struct Plan {
    /// If this is false, the family is just its first state.
    bool follows_branch = false;
    /// The number of evenly spaced members, with both ends. If it is 0, every point is a member.
    Index members = 0;
    /// The number of eigenvalues of each member. If it is 0, stability is not examined.
    std::size_t eigenvalues = 0;
  };
  /// The work of the eigensolver so far.
  struct EigensolverCounts {
    Index solves = 0;
    Index krylov_iterations = 0;
  };

  /// `first` is the state at p = 0. It may be empty if the family is then loaded.
  Family(Newton& newton, const Path& path, const Plan& plan, StateVector first);

  bool finished() const;
  /// Does the next piece of work. Returns true if that has completed the newest point, stability and all. Throws
  /// solve_failed, with the reason, if the branch ends early.
  bool advance();
  /// Makes the newest point a member, and has it examined from the beginning.
  void repeat_as_member();
  void transfer(Archive& archive);

  /// The state of the newest point, and the number of steps that have led to it.
  const StateVector& state() const { return point_.state; }
  Index steps() const { return branch_.steps(); }
  bool is_member() const { return is_member_; }
  /// The stability of the newest point, once it is known.
  const std::optional<StabilityResult>& stability() const { return stability_; }
  /// The analysis behind stability(), with its modes. It is null before that is known, and after loading.
  const StabilityAnalysis* analysis() const { return finished_analysis_.get(); }
  /// The thresholds in the order in which they were found.
  const std::vector<Threshold>& thresholds() const { return thresholds_; }
  const std::vector<ThresholdError>& threshold_errors() const { return threshold_errors_; }
  StateErrorEstimator& estimator() { return estimator_; }
  const EigensolverCounts& eigensolver_counts() const { return eigensolver_counts_; }

 private:
  void find_first_tangent();
  void try_step();
  void check_for_loop();
  void examine_point();
  void advance_search();
  void add_threshold(const ThresholdSearch& search, const StationaryState& state);
  /// Returns the indicator of a search's probe, or nothing if its stability stays unknown.
  std::optional<double> indicator_of_probe(ThresholdSearch& search);

  /// Begins a search if a slope has opposite signs at the newest point and the next, and changes by more than `noise`.
  void look_for_turn(Threshold::Kind kind, const BranchPoint& next, double noise);
  void look_for_change_of_stability(const StabilityResult& stability);

  /// Returns the state whose analysis is due: the newest point, or else the first search's probe, or that search's
  /// inside state once it has a root.
  const StateVector& state_to_analyse() const;
  std::unique_ptr<StabilityAnalysis> make_analysis() const;
  /// Runs the analysis that is due to its end, and hands it over.
  std::unique_ptr<StabilityAnalysis> run_due_analysis();
  void transfer_thresholds(Archive& archive);

  Linearisation& linear_;
  Plan plan_;
  Branch branch_;
  StateErrorEstimator estimator_;

  BranchPoint point_;
  bool has_tangent_ = false;
  bool is_member_ = true;
  bool examined_ = false;
  std::optional<StabilityResult> stability_;
  std::unique_ptr<StabilityAnalysis> running_analysis_, finished_analysis_;
  std::optional<DecidedPoint> last_decided_;

  /// These tell whether the branch has come back to its first state.
  double first_mass_ = 0;
  double first_energy_ = 0;

  std::deque<ThresholdSearch> searches_;
  std::vector<Threshold> thresholds_;
  std::vector<ThresholdError> threshold_errors_;
  EigensolverCounts eigensolver_counts_;
};

}  // namespace fnls
