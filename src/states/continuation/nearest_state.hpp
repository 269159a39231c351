#pragma once

#include "states/newton/guess_fitter.hpp"

namespace fnls {

/// Collective. The stationary state that a rough guess leads to, at p = 0 of the path. Throws solve_failed, saying how
/// far it got, if there is none.
StateVector find_nearest_state(Newton& newton, Field guess, const GuessOnGrid& on_grid, const Path& path);

}  // namespace fnls
