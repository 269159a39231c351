// What a rotation brings to a search. Everything here is collective.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// The starts with vortices, of which some may not suit a state.
inline constexpr std::size_t vortex_starts = 23;
/// Gives a state's densities the phase of start number k, if that suits them.
bool imprint_vortices(const Equation& equation, std::size_t k, Level& level);

/// How the traps fare against the centrifugal force.
enum class Hold { everywhere, near_the_axis, nowhere };
Hold hold_against_rotation(const Equation& equation);
/// The share of the mass in the outer twentieth of the x and y axes, periodic or not.
double share_at_rim(const Grid& grid, const Level& level);

}  // namespace fnls
