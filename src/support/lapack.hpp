// The few dense routines that fnls needs. Matrices are square and stored by columns.
#pragma once

#include "support/array.hpp"

namespace fnls {

/// Overwrites `a` with its LU factors.
void factor_lu(int n, Field& a, std::vector<int>& pivots);
/// Replaces b by a⁻¹b, given what factor_lu() made of `a`.
void solve_lu(int n, const Field& factors, const std::vector<int>& pivots, Complex* b);

/// Replaces b by a⁻¹b, and overwrites `a`. Returns false if `a` is singular.
bool solve_in_place(int n, std::vector<double>& a, std::vector<double>& b);

Field eigenvalues(int n, Field a);
Field eigenvalues(int n, Reals a);
/// Returns the eigenvalues, and overwrites `a` with the eigenvectors. These have length 1, and are orthogonal if the
/// matrix is Hermitian.
Field eigenpairs(int n, Field& a, bool hermitian);
/// Returns the eigenvalues of a real symmetric matrix, in rising order.
Reals symmetric_eigenvalues(int n, Reals a);

}  // namespace fnls
