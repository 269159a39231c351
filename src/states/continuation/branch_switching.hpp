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

/// Returns the directions in which branches may leave a state where a soft mode's eigenvalue is zero. They are
/// orthogonal to the known branch, which comes from the point `beside`, where that eigenvalue is `eigenvalue_beside`. A
/// multiple eigenvalue gives several.
std::vector<StateVector> directions_across(const Branch& branch, const StateVector& bifurcation, const Field& mode,
                                           const BranchPoint& beside, double eigenvalue_beside);
/// Returns the direction in which the other branch leaves a Junction.
StateVector direction_of_p(const StateVector& bifurcation);

/// Looks for a branch along each direction and against it. Of mirror images it keeps one. If any branch heads for
/// higher p, it leaves out those that do not.
Departures departures_from(Branch& branch, const StateVector& bifurcation, const std::vector<StateVector>& directions);

}  // namespace fnls
