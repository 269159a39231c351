#pragma once

#include "states/state.hpp"

namespace fnls {

/// Collective. Warns if a scaling argument shows that the energy has no lower bound at the goal's mass.
void warn_if_unbounded(Equation& equation, const StateGoal& goal);

}  // namespace fnls
