// The option -bands, its defaults, and what it cannot be combined with.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// Reads K[,POINTS].
Value bands_value(StateSettings& states);

/// Throws bad_input if an option asks for work that does not go with -bands.
void refuse_rivals_of_bands();

/// Makes the box periodic and chooses its grid, unless the user has. Throws bad_input if it cannot be a cell of a
/// lattice.
void complete_cell(Settings& settings, const LooseValues& loose);

}  // namespace fnls
