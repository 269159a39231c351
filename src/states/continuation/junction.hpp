#pragma once

#include "states/continuation/soft_modes.hpp"

namespace fnls {

/// A pitchfork that is reached along its side branch. There p turns as it does at a fold, but the way on is only the
/// mirror image of the way there. So the branch ends, on the symmetric branch that passes through that point.
struct Junction {
  StateVector state;
  /// A point of the side branch just before it, and the soft mode that lies along the branch there.
  BranchPoint before;
  SoftMode mode;
  /// About how far the state may be from the true junction, relative to its size.
  double uncertainty = 0;
};

/// Collective. Returns the junction between two points at which p heads in opposite directions, or nothing if p turns
/// at a fold. At a fold the eigenvalue of the mode along the branch passes through zero, and at a junction it only
/// touches zero.
std::optional<Junction> find_junction(Branch& branch, const BranchPoint& before, const BranchPoint& after);

}  // namespace fnls
