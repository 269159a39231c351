// The grids that -accuracy tries. Each axis has 2^k or 3 · 2^k cells, so that transforms are quick and neighbours on
// the ladder share every second or third point.
#pragma once

#include "verify/trial.hpp"

namespace fnls {

std::vector<Index> coarsest_grid(const Problem& problem, int dimension);

/// The next rung, on every axis. Any other grid too gets one that shares as many points with it.
TimeProblem on_next_grid(TimeProblem course);

/// Collective. Climbs, axis by axis, until the initial data's spectrum ends within `tolerance`, or has stopped
/// falling quickly.
TimeProblem resolving_initial_data(const Trials& trials, TimeProblem course, double tolerance);

}  // namespace fnls
