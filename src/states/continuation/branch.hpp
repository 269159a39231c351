#pragma once

#include "states/newton/newton.hpp"

namespace fnls {

/// A state, and the direction of its branch there.
struct BranchPoint {
  StateVector state;
  /// It has the length 1 in the metric of Branch::product().
  StateVector tangent;
  /// The relative change of the total mass along the tangent.
  double mass_slope = 0;

  /// Collective.
  void transfer(Archive& archive, const Equation& equation);
};

/// Pseudo-arclength continuation along a Path, through folds. Each step predicts a state along the tangent, and
/// corrects it by Newton's method. The multiples of 1 / `intervals` are called marks, and the steps land on every mark
/// that p crosses. Every call is collective.
class Branch {
 public:
  Branch(Newton& newton, Path path, Index intervals);

  Linearisation& linear() const { return newton_.linear(); }
  Index steps() const { return steps_; }
  bool on_mark(const StateVector& state) const;

  /// Returns the first point, which heads for higher p. Throws solve_failed if the branch has no direction there.
  BranchPoint begin(StateVector state);
  /// Tries one step, and returns the next point. If the step fails, it returns nothing, and the next call tries a
  /// shorter one. Throws solve_failed, with the reason, if the branch ends before p = 1.
  std::optional<BranchPoint> try_step(const BranchPoint& here);
  /// Returns the point at about this distance from a state, along a `direction` of length 1 that the branch follows
  /// roughly. The point's tangent is turned towards `heading`. Returns nothing if Newton's method fails, or changes to
  /// a branch that crosses this one.
  std::optional<BranchPoint> point_along(const StateVector& state, const StateVector& direction, double distance,
                                         const StateVector& heading);

  /// Returns Re Σ ā b / ‖u‖² + a.p b.p, for the fields u of the state `at`.
  double product(const StateVector& a, const StateVector& b, const StateVector& at) const;

  void transfer(Archive& archive);

 private:
  /// How well a prediction knows the distance in u. A step along the tangent does. Near a fold, a prediction for a
  /// given p or along a chord may be out by a factor of two.
  enum class Distance { known, rough };

  double mark(double number) const { return number / static_cast<double>(intervals_); }
  double number_of_nearest_mark(double p) const { return std::round(p * static_cast<double>(intervals_)); }
  /// Returns the first mark on the way from one p to another. The one at the beginning does not count.
  std::optional<double> mark_between(double from, double to) const;

  /// Returns the cosine of the angle between the fields of two directions. It leaves p out, which on a short path would
  /// outweigh the fields and hide a jump between them.
  double cosine_between(const StateVector& a, const StateVector& b) const;
  /// Corrects a prediction that was made from `start`, on the plane with this normal or else at its p. Returns nothing
  /// if that fails, or leads so far that it may have reached another branch.
  std::optional<StateVector> correct(const StateVector& start, const StateVector& prediction, const StateVector* normal,
                                     Distance distance);
  /// Returns the state at a mark that lies between `start` and `beyond`.
  std::optional<StateVector> land_on(double p, const StateVector& start, StateVector beyond);
  std::optional<StateVector> next_state(const BranchPoint& here);
  std::optional<BranchPoint> with_tangent(StateVector state, const StateVector* heading);
  void check_for_end(const BranchPoint& here) const;

  Newton& newton_;
  Path path_;
  Index intervals_;
  double step_length_;
  Index steps_ = 0;
  /// How the last corrector has ended.
  NewtonResult::Status last_status_ = NewtonResult::Status::converged;
};

}  // namespace fnls
