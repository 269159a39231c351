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

/// Collective, and each the inverse of the other.
Field to_natural_order(const Grid& grid, const Field& field);
Field from_natural_order(const Grid& grid, Field slab);

}  // namespace fnls
