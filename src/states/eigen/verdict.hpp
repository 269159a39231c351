#pragma once

#include "states/eigen/mode_list.hpp"
#include "states/eigen/stability_result.hpp"

namespace fnls {

/// Collective. Returns what the listed modes say of the stack `state`, if no other mode grows faster than `bound`.
StabilityResult result_of(const ModeList& list, double bound, Equation& equation, const Field& state);

/// Warns of the eigenvalues that only the grid or the walls give the state at this μ. `scale` is the size of a typical
/// eigenvalue.
void warn_about_modes_of_the_grid(const ModeList& list, double scale, Equation& equation, double mu);

}  // namespace fnls
