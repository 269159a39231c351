// The eigenvalues near zero of Newton's preconditioned Jacobian at a fixed p. One of them passes through zero at each
// fold, and wherever another branch crosses. Their sizes depend on the preconditioner, but the places of their zeros do
// not. Every call is collective.
#pragma once

#include "states/continuation/branch.hpp"

namespace fnls {

struct SoftMode {
  double eigenvalue = 0;
  /// The fields of the eigenvector, with the norm 1.
  Field stack;

  void transfer(Archive& archive, const Equation& equation);
};

/// Returns the real eigenvalues nearest to zero, without those of shifts and turns. A multiple one may come only once,
/// and then each seed gives another of its vectors. It warns if it may have missed one.
std::vector<SoftMode> soft_modes(const Branch& branch, const StateVector& state, Index seed = 0);

/// Returns the mode that most resembles a stack, with an accurate eigenvalue, or nothing if no soft mode does. A
/// complex eigenvalue gives its modulus with the sign of its real part, so that it cannot be taken for zero.
std::optional<SoftMode> soft_mode_like(const Branch& branch, const StateVector& state, const Field& stack);

/// Returns the modulus of the cosine of the angle between two stacks.
double likeness_of(const Linearisation& linear, const Field& a, const Field& b);

}  // namespace fnls
