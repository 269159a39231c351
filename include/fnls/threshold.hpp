#pragma once

#include <vector>

namespace fnls {

/// A state of a family at which something changes. It lies between two of the family's steps.
struct Threshold {
  /// Checkpoints hold these by their numbers, so their order is fixed.
  enum class Kind {
    mass_turns,       ///< The total mass passes a minimum or a maximum.
    fold,             ///< The family's parameter, or else the first component's μ, passes a minimum or a maximum.
    loses_stability,  ///< The states are stable before it, and unstable after it.
    gains_stability,  ///< The states are unstable before it, and stable after it.
    bifurcation       ///< Another branch of states meets this one.
  };

  Kind kind;
  /// These have a value for each component.
  std::vector<double> chemical_potential, mass;
  /// Whether it is smaller than the estimated errors, so that only the grid or the box may have made it.
  bool doubtful = false;
  /// With a radius, the angular number of the perturbation whose growth begins or ends here. Otherwise it is 0.
  int angular_number = 0;
  /// The value of the family's parameter, if it has one.
  double parameter = 0;
  /// The number of the branch on which it was found, counted from 0.
  int branch = 0;
};

}  // namespace fnls
