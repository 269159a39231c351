// The few dense routines that the reference paths need. Matrices are square and stored by columns.
#pragma once

#include <vector>

#include "support/array.hpp"

namespace fnls {

/// Overwrites `a` with its LU factors.
void factor_lu(Index n, Field& a, std::vector<int>& pivots);
void solve_lu(Index n, const Field& factors, const std::vector<int>& pivots, Complex* b);

Field eigenvalues(Index n, Field a);
/// In rising order.
Reals symmetric_eigenvalues(Index n, Reals a);

}  // namespace fnls
