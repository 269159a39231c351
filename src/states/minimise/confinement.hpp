// Whether a trap holds a rotating field against the centrifugal force. Everything here is collective.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Where the trap is the stronger force. The members are in the order of weakening traps.
enum class Confinement { everywhere, near_the_axis, nowhere };

/// Returns the weakest confinement of any component. Without a rotation, that is `everywhere`.
Confinement confinement_under_rotation(const Equation& equation);

/// Returns the share of the mass in the outer twentieth of the x and y axes, periodic or not.
double share_at_rim(const Grid& grid, const Level& level);

}  // namespace fnls
