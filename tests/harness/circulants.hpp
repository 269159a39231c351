#pragma once

#include "harness/dense.hpp"

namespace fnls {

/// Builds a circulant approximation of the (multilevel) Toeplitz matrix `t`, of the same order, by its textbook
/// definition.
Matrix dense_circulant(const Grid& grid, const Matrix& t, const std::string& name);

}  // namespace fnls
