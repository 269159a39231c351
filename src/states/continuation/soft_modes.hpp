// The eigenvalues near zero of Newton's preconditioned Jacobian at a fixed p. One of them passes through zero at each
// fold, and wherever another branch crosses. Their sizes depend on the preconditioner, but the places of their zeros do
// not. Every call is collective.
#pragma once

#include "states/continuation/branch.hpp"

namespace fnls {

struct SoftMode {
  double eigenvalue = 0;
  /// The two parts of the eigenvector, as in the BorderedSystem. Two modes may differ in their borders alone.
  Field stack;
  BorderedSystem::Border border{};

  void transfer(Archive& archive, const Equation& equation);
};

/// Returns the real eigenvalues that lie close to zero or stand apart from the others, without those of shifts and
/// turns. The search starts from noise. A multiple eigenvalue may come only once, and then each noise gives another of
/// its vectors. It warns if it may have missed one.
std::vector<SoftMode> soft_modes(const Branch& branch, const StateVector& state, Field noise);

/// How well an eigenvalue must be known. Inside a cluster, its sign is far cheaper than its value.
enum class Wanted { sign, value };

/// Returns the mode that most resembles another, or nothing if that is not found. A complex eigenvalue gives its
/// modulus with the sign of its real part, so that it cannot be taken for zero.
std::optional<SoftMode> soft_mode_like(const Branch& branch, const StateVector& state, const SoftMode& other,
                                       Wanted wanted = Wanted::value);

/// Returns the modulus of the cosine of the angle between two modes. If one has no border, only their fields count.
double likeness_of(const Linearisation& linear, const SoftMode& a, const SoftMode& b);

}  // namespace fnls
