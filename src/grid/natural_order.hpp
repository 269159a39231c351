// Between a grid's own order and that of files, in which each rank holds one slab of consecutive x-indices.
#pragma once

#include "grid/grid.hpp"

namespace fnls {

struct Slab {
  Index first;
  Index count;
};

/// This rank's range of x-indices in natural order.
Slab slab_of(const Grid& grid);
inline Index plane_points(const Grid& grid) { return grid.points() / grid.axis(0).points; }

/// The room that a change of order needs on this rank.
Index reordering_room(const Grid& grid);
/// Collective. Returns this rank's slab, which lies in `field` itself or in `scratch`.
const Complex* to_natural_order(const Grid& grid, const Field& field, Complex* scratch);
/// Collective: the inverse.
Field from_natural_order(const Grid& grid, Field slab);

}  // namespace fnls
