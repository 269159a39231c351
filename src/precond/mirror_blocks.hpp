// A matrix that commutes with a reflection of the grid acts on even and on odd fields separately. The eigenvalues of
// those two blocks take a quarter of the work, and each further reflection saves that factor again.
#pragma once

#include "grid/grid.hpp"

namespace fnls {

/// A reflection, as the row to which it takes each row of a matrix.
using Mirror = std::vector<Index>;

/// Returns the reflection in the middle of the box for each axis. The matrix has `rows_a_point` rows for each point of
/// the grid, and the points are in natural order.
std::vector<Mirror> mirrors_of(const Grid& grid, Index rows_a_point);

/// Returns the diagonal blocks of a square matrix in an orthonormal basis of fields that are even or odd under each of
/// the mirrors with which the matrix commutes. That is tested on all its entries. Matrices are stored by columns, and
/// `Matrix` is Reals or Field.
template <class Matrix>
std::vector<Matrix> mirror_blocks(Matrix matrix, std::vector<Mirror> mirrors);

}  // namespace fnls
