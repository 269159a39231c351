#pragma once

#include "grid/grid.hpp"

namespace fnls {

/// Returns the largest |u|² on this rank.
double peak_density_of(const Grid& grid, const Field& u);

}  // namespace fnls
