// The symmetries of a field, and of the equation. Everything here is collective.
#pragma once

#include "states/state.hpp"

namespace fnls {

/// What a first guess may have been given to single out a state. All are whole numbers.
struct Symmetry {
  /// Bit m is set if the field is odd, or even, under the reflection of those axes whose bits are set in m. Odd means
  /// about its own centre; even means about the middle of the box, and counts only if the potential is even too.
  double odd = 0, even = 0;
  /// The most turns that the phase makes on a few circles through the field.
  double winding = 0;
};

/// Of each component.
std::vector<Symmetry> symmetries_of(const Equation& equation, const Level& level);

/// Warns if the state lacks a symmetry that its guess had.
void warn_of_lost_symmetry(Equation& equation, const std::vector<Symmetry>& of_guess, const Level& state);

/// How much the grid alone can change a state's energies if the state is moved or turned. The level's spectra must be
/// fresh, and `kinetic` is its kinetic energy.
double grid_pinning(Equation& equation, const Level& level, double kinetic);

/// Turns the common phase of the fields, so that a state that can be real is so, and positive where it is dense.
void fix_phase(const Equation& equation, Level& level);

/// With no potential, only the far walls push a soliton towards the middle of the box, and so weakly that descent would
/// take for ever to get it there. This carries it there at once, by a Fourier shift.
void centre_in_box(Equation& equation, Level& level);

}  // namespace fnls
