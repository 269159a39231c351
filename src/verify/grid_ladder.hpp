// The grids that -accuracy tries. Each axis has 2^k or 3 · 2^k cells, so that transforms are quick and neighbours on
// the ladder share every second or third point.
#pragma once

#include "verify/refinement.hpp"

namespace fnls {

class Trials;

std::vector<Index> coarsest_grid(const Problem& problem, int dimension);

/// Returns the run on the next rung, on every axis. A grid that is not on the ladder gets one that shares as many
/// points with it.
TimeProblem on_next_grid(TimeProblem run);

/// Collective. Climbs the ladder, axis by axis, until the initial data's spectrum ends within `tolerance` or has
/// stopped falling quickly. Throws bad_input if no grid resolves the data.
TimeProblem resolving_initial_data(Trials& trials, TimeProblem run, double tolerance);

}  // namespace fnls
