#pragma once

#include "states/eigen/modes.hpp"
#include "states/eigen/stack_block.hpp"

namespace fnls {

/// The arrays of a search, which the next one on the same grid takes over. Fresh pages of memory would cost a small
/// cell as much as its arithmetic.
struct PlaneWaveRoom {
  Index columns = 0;
  std::optional<StackBlock> basis, images;
};

/// Finds the lowest modes of a small periodic equation on one rank, each of whose K is a dispersion. It returns nothing
/// if they need too many waves, as those of a very deep lattice do.
///
/// LAPACK diagonalises H on the plane waves of least energy, which are so many that all others lie well above the
/// wanted levels. That is all a smooth lattice needs. For a rough one the basis then grows by the preconditioned
/// residuals, as in Davidson's method, until the levels are those of the whole grid.
std::optional<Modes> modes_by_plane_waves(Linearisation& linear, Index count, bool hermitian, PlaneWaveRoom& room);

}  // namespace fnls
