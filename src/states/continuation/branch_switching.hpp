// Finding the first points of the branches that leave a bifurcation. Every call is collective.
#pragma once

#include "states/continuation/soft_modes.hpp"

namespace fnls {

/// The first point of a new branch. Its tangent leads away from the bifurcation.
struct Departure {
  BranchPoint point;
  /// How far it lies from the bifurcation, in the metric of Branch::product().
  double distance = 0;
  /// The number of that bifurcation among those of the family, counted from 0.
  Index origin = 0;

  void transfer(Archive& archive, const Equation& equation);
};

struct Departures {
  std::vector<Departure> found;
  /// Whether some solutions leave the bifurcation whose gain and loss do not balance. They are no stationary states.
  bool some_are_unbalanced = false;
};

/// Returns the branches that leave a state where a soft mode's eigenvalue is zero, with one of each set of mirror
/// images. Those that head for higher p come first. The known branch comes from the point `beside`, where that
/// eigenvalue is `eigenvalue_beside`.
Departures departures_across(Branch& branch, const StateVector& bifurcation, const Field& mode,
                             const BranchPoint& beside, double eigenvalue_beside);
/// Returns the branch on which a side branch has ended, heading for higher p.
Departures departure_from_junction(Branch& branch, const StateVector& junction);

}  // namespace fnls
