#pragma once

#include "states/newton/newton.hpp"

namespace fnls {

/// A state, and the direction of its branch there, of length 1.
struct BranchPoint {
  StateVector state, tangent;
  /// Along the tangent: the relative change of the total mass.
  double mass_slope = 0;
};

/// Pseudo-arclength continuation along a Path, through folds. It lands on every multiple of 1 / `intervals` that p
/// crosses, its marks. Every call is collective.
class Branch {
 public:
  Branch(Newton& newton, Path path, Index intervals) : newton_(newton), path_(std::move(path)), intervals_(intervals) {}

  /// At a state, heading for higher p or along `heading`. Throws solve_failed if the branch has no direction there.
  BranchPoint begin(StateVector state, const StateVector* heading = nullptr);
  /// The next point. Throws solve_failed, with the reason, if the branch ends before p = 1.
  BranchPoint advance(const BranchPoint& here);
  bool on_mark(const StateVector& state) const { return state.p == mark(std::round(state.p * marks())); }

  /// The state between two neighbours at which `measure` falls to zero from its positive `value` inside, to within
  /// `enough`.
  StateVector locate(BranchPoint outside, BranchPoint inside, double value, double enough,
                     const std::function<double(const BranchPoint&)>& measure);

  /// All that it remembers.
  double step = 0.1, steps_taken = 0;

 private:
  double marks() const { return static_cast<double>(intervals_); }
  double mark(double number) const { return number / marks(); }
  /// In the metric at `at`.
  double product(const StateVector& a, const StateVector& b, const StateVector& at) const;
  double cosine_of(const StateVector& a, const StateVector& b) const;
  /// Turns a guess into a state. False if that fails, or leads far from it.
  bool correct(const StateVector& start, StateVector& guess, const StateVector* normal);
  std::optional<BranchPoint> point_at(StateVector state, const StateVector* heading);
  /// The first mark on the way from one p to another, the first left out.
  std::optional<double> mark_between(double from, double to) const;
  std::optional<BranchPoint> try_step(const BranchPoint& here);
  void check_going_on(const BranchPoint& here) const;

  Newton& newton_;
  Path path_;
  Index intervals_;
  Newton::Outcome last_{};
};

}  // namespace fnls
