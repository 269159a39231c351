#pragma once

#include "states/eigen/eigen_operator.hpp"
#include "support/archive.hpp"

namespace fnls {

/// An eigenvector v = real + i · imaginary of an operator that is linear over the real numbers only. Each part is a
/// stack of complex fields, and the i between them is not the i of those fields.
struct Eigenvector {
  Field real, imaginary;

  /// Returns the sum with that i taken for the fields' own. This is the eigenvector of a complex-linear operator.
  Field sum() const;
};

/// The span of the eigenvectors of A that are known so far, with an orthonormal basis. For a complex matrix the span is
/// over the complex numbers, and otherwise over the real ones. Every call is collective.
class InvariantSubspace {
 public:
  explicit InvariantSubspace(const EigenOperator& a) : a_(a) {}

  const EigenOperator& matrix() const { return a_; }
  const std::vector<Field>& basis() const { return basis_; }
  Index dimension() const { return static_cast<Index>(basis_.size()); }
  /// How many of the first basis vectors A is known to take to zero.
  std::size_t null_vectors() const { return null_vectors_; }

  /// Adds a vector that A takes to zero. Such vectors must come before all others.
  void add_null_vector(Field vector);
  /// Adds a Schur vector, unless it lies in the span already.
  void add(Field vector);
  /// Extends the subspace to the whole space, which must be small.
  void complete();
  /// Removes from a stack its part in the subspace.
  void project_out(Complex* stack) const;

  /// Computes the eigenpairs of A in the subspace by the method of Rayleigh and Ritz. It must follow any change of the
  /// basis, and loading.
  void diagonalise();
  const Field& eigenvalues() const { return eigenvalues_; }
  Eigenvector eigenvector(std::size_t k) const;

  void transfer(Archive& archive);

 private:
  /// Returns the coordinates of a stack's orthogonal projection.
  std::vector<Complex> coordinates(const Complex* stack) const;

  const EigenOperator& a_;
  std::vector<Field> basis_;
  std::size_t null_vectors_ = 0;
  Field eigenvalues_;
  /// The coordinates of the eigenvectors, one after the other.
  Field eigenvectors_;
};

}  // namespace fnls
