#pragma once

#include "states/continuation/branch.hpp"
#include "states/continuation/located_threshold.hpp"

namespace fnls {

/// Locates a threshold between two points of a branch, as the root of an indicator such as the slope of the mass.
///
/// The indicator is positive on one side, which is called the inside. On the outside it may be simply zero, as a growth
/// rate is. So the root is extrapolated from the two latest positive values, and is approached from the inside.
/// Bisection stands in until there are two such values, and after a probe that has gone too far.
///
/// The caller alternates between place_probe() and take_indicator(), until there is a root. Every call is collective.
class ThresholdSearch {
 public:
  /// Makes a search that is to be loaded.
  ThresholdSearch() = default;
  /// `indicator` is the positive value at the inside point.
  ThresholdSearch(Threshold::Kind kind, const BranchPoint& outside, const BranchPoint& inside, double indicator);
  /// Makes a search that has ended, for a root that was found in another way.
  ThresholdSearch(Threshold::Kind kind, const StateVector& root, double uncertainty);

  Threshold::Kind kind() const { return kind_; }
  bool is_about_stability() const { return is_change_of_stability(kind_); }
  /// The point whose indicator is needed next, if one has been placed.
  const std::optional<BranchPoint>& probe() const { return probe_; }
  /// The nearest state whose indicator is known to be positive.
  const StateVector& inside() const { return inside_; }
  /// The state at the threshold, once the search has ended.
  const std::optional<StateVector>& root() const { return root_; }
  /// About how far that state may be from the true threshold, relative to its size.
  double uncertainty() const { return uncertainty_; }

  /// Runs one corrector towards the root. Afterwards there is a probe or a root, or else the next call tries a shorter
  /// way. The search ends within `tolerance` of the root, or else as near as the indicator allows.
  void place_probe(Branch& branch, double tolerance);
  /// Takes the indicator of the probe, which becomes one of the two ends.
  void take_indicator(double indicator);
  /// Tells the search that the indicator at its outside end was taken for zero, but may be as large as this.
  void set_detection_limit(double indicator) { detection_limit_ = indicator; }

  void transfer(Archive& archive, const Equation& equation);

 private:
  Threshold::Kind kind_{};
  StateVector outside_, inside_;
  /// The tangent at the first inside point. Those next to a crossing of branches could turn the direction round.
  StateVector heading_;
  double inside_indicator_ = 0;
  /// The indicator at the first inside point, and how far the inside has moved since. They give the indicator's slope.
  double first_indicator_ = 0;
  double distance_covered_ = 0;
  double detection_limit_ = 0;
  /// The extrapolated distance from the inside to the root, if there is one.
  std::optional<double> distance_to_root_;
  /// How many correctors have failed since the last probe.
  int failures_ = 0;
  std::optional<BranchPoint> probe_;
  double distance_to_probe_ = 0;
  std::optional<StateVector> root_;
  double uncertainty_ = 0;
};

}  // namespace fnls
