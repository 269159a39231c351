// The defaults of the grid, its walls and the order in space, which depend on the other options.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// Collective. Fixes the points, which the equation's formulas need: with -accuracy the first grid and whether to fit
/// the walls, and for fitted walls the order that places their points.
void complete_points(MPI_Comm comm, Settings& settings, const LooseValues& loose);

/// Chooses the order in space, once the equation and the scheme are known.
void complete_space_order(Settings& settings);

}  // namespace fnls
