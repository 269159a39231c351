#pragma once

#include "support/array.hpp"

namespace fnls {

/// A real square matrix in Hessenberg form. Its eigenvalues cost half as much as with eigenvectors, and each
/// eigenvector that is wanted afterwards costs only n² operations.
class Hessenberg {
 public:
  /// The matrix is stored by columns.
  Hessenberg(int n, Reals matrix);

  Field eigenvalues() const;
  /// Returns the eigenvector, of length 1, whose eigenvalue is by far the nearest to `shift`. For a multiple
  /// eigenvalue, each seed gives another vector.
  Field eigenvector_near(Complex shift, Index seed) const;

 private:
  int n_;
  /// The Hessenberg matrix, with the reflections that lead to it below its subdiagonal.
  Reals factors_;
  Reals reflection_scales_;
};

}  // namespace fnls
