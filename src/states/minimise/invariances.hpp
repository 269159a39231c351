// The changes that leave a state what it is: a shift, a turn and a change of phase. Everything here is collective.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Returns by how much the grid alone can change a state's energies when the state is moved or turned. The level's
/// spectra must be up to date, and `kinetic` is its kinetic energy.
double grid_pinning(Equation& equation, const Level& level, double kinetic);

/// Turns the phase of each group, so that a state that can be real is real, and is positive where it is dense.
void fix_phase(const Equation& equation, Level& level);

/// Moves the centre of mass to the middle of the box, by a Fourier shift. With no potential only the far walls push a
/// soliton there, and so weakly that a descent would take for ever.
void centre_in_box(Equation& equation, Level& level);

}  // namespace fnls
