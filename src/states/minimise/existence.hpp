// The errors and warnings that say why a problem has no ground state, or only a local one.
#pragma once

#include "states/minimise/descent_result.hpp"

namespace fnls {

/// Collective. Throws bad_input unless the equation has an energy that the goal can minimise, as far as that is known
/// without any field. From then on it is a failure if f takes a complex value.
void require_minimisable(Equation& equation, const StateGoal& goal);
/// Collective. Throws bad_input unless the terms come from an energy. What their formulas do not prove is tested on the
/// fields of the level.
void require_energy(Equation& equation, const Level& level);
/// Collective. Throws bad_input if the guess leaves a group of components without any mass.
void require_mass(const Equation& equation, const Level& guess);
/// Throws bad_input if the rotation outruns the trap at every radius.
void require_confinement(const Equation& equation, Confinement confinement);

/// Whether the goal's μ has to be compared with the lowest level of the linear equation.
bool needs_linear_level(const Equation& equation, const StateGoal& goal);
/// Throws solve_failed if the goal's μ lies on the side of each component's lowest linear level where no state is.
void require_side_of_linear_level(const Equation& equation, const StateGoal& goal, const std::vector<double>& levels,
                                  bool levels_converged);

/// Returns the error for a search whose best descent has failed.
Error no_state_error(const Equation& equation, const StateGoal& goal, const DescentResult& best);

/// Collective. Warns if there is no trap, and the state's mass would have less energy when spread over all space.
void warn_if_metastable(Equation& equation, const StateGoal& goal, const StationaryState& state);

}  // namespace fnls
