#pragma once

#include "states/eigen/stack_block.hpp"

namespace fnls {

/// Collective. Makes `count` columns orthonormal, and orthogonal to the `known` orthonormal ones before them. Returns
/// how many independent ones are left.
Index orthonormalise(MPI_Comm comm, StackBlock& basis, Index known, Index count);

/// The locally optimal block preconditioned conjugate gradients of Knyazev, for the
/// lowest levels of a Hermitian H. It solves no linear system.
///
/// An iteration finds the lowest Ritz vectors in the span of the present ones X, their last steps P and their
/// preconditioned residuals W. That basis is kept orthonormal, as by Hetmaniuk and Lehoucq. A few *guards* follow the
/// wanted vectors, and keep the next levels from slowing those down. Every call is collective.
class Lobpcg {
 public:
  /// A level has converged once its residual is at most `tolerance` times its height above `bottom`.
  struct Goal {
    Index wanted;
    double tolerance;
    double bottom;
  };

  /// The stacks of the start must be independent, or it throws solve_failed. It changes the Linearisation's
  /// preconditioner as it goes.
  Lobpcg(const EigenOperator& h, const Goal& goal, const std::vector<Field>& start);

  /// Iterates until the wanted levels have converged, or `most` iterations are done. Returns how many it has done.
  Index iterate(Index most);
  /// How many of the lowest levels have converged, up to the wanted ones.
  Index converged() const;
  /// The largest ‖(H - level) u‖ of the wanted vectors, after iterate().
  double largest_residual() const;
  /// The wanted Ritz vectors, and then the guards.
  std::vector<Field> vectors() const;
  /// Whether it is proved that no level has been missed, unless it lies within `margin` of the last wanted one. The
  /// wanted levels must have converged.
  bool has_all_levels(double margin);

 private:
  void fit_preconditioner();
  double tolerance_of(Index k) const;
  /// Stores the residuals of the levels that have not converged as the columns of W, and returns those levels' numbers.
  std::vector<Index> form_residuals();
  /// Takes so many columns of W into the basis. Then it makes X the lowest Ritz vectors, and P the steps of the
  /// `active` ones.
  void extend(Index count, const std::vector<Index>& active);

  const EigenOperator& h_;
  Goal goal_;
  /// The number of columns of X.
  Index size_;
  /// They hold X, P and W in a row, and H times those.
  StackBlock basis_, images_;
  /// The matrix of H on X and P. Its order is their number of columns.
  SmallMatrix projected_{0, 0};
  std::vector<double> levels_, residual_norms_;
  std::vector<bool> has_converged_;
};

}  // namespace fnls
