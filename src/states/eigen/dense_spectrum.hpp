#pragma once

#include "states/eigen/invariant_subspace.hpp"
#include "support/hessenberg.hpp"

namespace fnls {

/// All eigenvalues of a small flow -iJ, from its dense matrix on rank 0. Every call is collective.
class DenseSpectrum {
 public:
  /// The flow is that of the subspace, whose null vectors are made exact. `scale` is a typical eigenvalue's size.
  DenseSpectrum(const InvariantSubspace& known, double scale);

  /// About how many products with the flow take as long as its dense spectrum.
  static double cost(const EigenOperator& flow);

  const Field& eigenvalues() const { return eigenvalues_; }
  Eigenvector eigenvector(std::size_t k) const;

 private:
  void number_points();
  /// Returns the matrix by columns on rank 0, and nothing on the others.
  Reals assemble(const InvariantSubspace& known) const;
  /// Returns the number of each point's mirror image across the axes whose bits are set. It is -1 outside a shape.
  std::vector<Index> mirror_images(unsigned axes) const;
  /// Serial. Returns the eigenvalues by the cheapest means that the matrix allows.
  Field compute_eigenvalues(const Reals& matrix) const;

  const EigenOperator& flow_;
  double scale_;
  /// The points inside a shape are numbered in natural order, one component after the other; those outside have -1.
  /// The real and the imaginary part at point k are the unknowns 2k and 2k + 1.
  std::vector<Index> numbers_;
  /// The numbers of the entries of this rank's stacks.
  std::vector<Index> local_numbers_;
  std::optional<Hessenberg> hessenberg_;
  Field eigenvalues_;
};

}  // namespace fnls
