// The few dense routines that fnls needs. Matrices are stored by columns, and are square unless a function says
// otherwise.
#pragma once

#include "support/array.hpp"

namespace fnls {

/// Overwrites `a` with its LU factors.
void factor_lu(int n, Field& a, std::vector<int>& pivots);
/// Replaces b by a⁻¹b, given what factor_lu() made of `a`.
void solve_lu(int n, const Field& factors, const std::vector<int>& pivots, Complex* b);

/// Replaces b by a⁻¹b, and overwrites `a`. Returns false if `a` is singular.
bool solve_in_place(int n, std::vector<double>& a, std::vector<double>& b);

/// Returns the inverse of a matrix whose rows and columns may differ in size by many decades.
Reals graded_inverse(int n, Reals a);

Field eigenvalues(int n, Field a);
Field eigenvalues(int n, Reals a);
/// Returns the eigenvalues, and overwrites `a` with the eigenvectors. These have length 1, and are orthogonal if the
/// matrix is Hermitian.
Field eigenpairs(int n, Field& a, bool hermitian);
/// Does the same for only the `count` lowest eigenvalues of a Hermitian matrix, which is several times quicker.
Field lowest_eigenpairs(int n, Field& a, int count);
/// Overwrites `a` with its real Schur form ZᵀaZ, and `vectors` with the orthogonal Z. That form is upper triangular,
/// but for a block of two on the diagonal for each conjugate pair of eigenvalues. The wanted eigenvalues come first,
/// and it returns their number.
int reduce_to_schur_form(int n, Reals& a, Reals& vectors, const std::function<bool(Complex)>& is_wanted);
/// Returns the eigenvalues of a real symmetric matrix, in rising order.
Reals symmetric_eigenvalues(int n, Reals a);

/// Decomposes a matrix with at least as many rows as columns, whose entries may span many decades. It sets the singular
/// values in rising order, and the right singular vectors as the rows of `vectors`. Small values and small entries of
/// the vectors keep their relative accuracy.
void graded_svd(int rows, int columns, Reals a, Reals& values, Reals& vectors);

}  // namespace fnls
