#pragma once

#include "states/continuation/soft_modes.hpp"

namespace fnls {

/// Collective. Returns an orthonormal basis of the modes whose eigenvalue is zero at a bifurcation, of which `mode` is
/// one. The others are sought at a state `beside` it, where that eigenvalue is `eigenvalue_beside`, and so differs from
/// those that are zero all along the branch.
///
/// Each is even or odd under those mirrors of the box that the state and the equation have. A
/// branch that left at any other angle would have to slide into line with the grid, which Newton's method does badly.
std::vector<Field> null_space(const Branch& branch, const StateVector& bifurcation, const Field& mode,
                              const StateVector& beside, double eigenvalue_beside);

}  // namespace fnls
