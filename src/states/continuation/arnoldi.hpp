#pragma once

#include "states/shell.hpp"
#include "support/array.hpp"

namespace fnls {

/// Arnoldi's process for a map A that is linear over the real numbers, without restarts. It suits the few eigenvalues
/// that stand apart from the cluster of a well preconditioned matrix. Every call is collective.
class Arnoldi {
 public:
  /// An approximate eigenvalue λ and its vector x, which has the length 1.
  struct RitzPair {
    Complex value;
    /// ‖Ax - λx‖
    double residual;
    /// The real parts of x's coordinates in the basis. The first is its whole overlap with the start, since x is
    /// turned to make that real.
    std::vector<double> coordinates;
  };

  Arnoldi(MPI_Comm comm, Shell::Map map, Field start);

  /// The number of products with A so far.
  Index size() const { return static_cast<Index>(columns_.size()); }
  /// Whether A takes the space into itself, so that its Ritz pairs are exact and it cannot be extended.
  bool is_invariant() const { return basis_.size() == columns_.size(); }
  void extend();

  /// Returns the relative residual that GMRES has in this space for (A - shift) x = start. Once that is small, each
  /// eigenvalue near the shift has a Ritz value near it, unless the start all but lacks its vector.
  double residual_of_gmres(Complex shift) const;
  /// Returns the pairs whose values have a modulus below the radius, the least first.
  std::vector<RitzPair> ritz_pairs(double radius) const;
  Field vector_of(const RitzPair& pair) const;

 private:
  /// Returns the pairs as rows of numbers: the two parts of the value, the residual, and the coordinates.
  std::vector<double> table_of_pairs(double radius) const;

  MPI_Comm comm_;
  Shell::Map map_;
  std::vector<Field> basis_;
  /// The columns of the Hessenberg matrix, each as far as its entry below the diagonal.
  std::vector<std::vector<double>> columns_;
};

}  // namespace fnls
