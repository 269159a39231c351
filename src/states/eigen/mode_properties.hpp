// What the report of a state's stability needs to know of its modes. Every call is collective.
#pragma once

#include "states/eigen/invariant_subspace.hpp"

namespace fnls {

/// Returns the norm of (A - value) v after the preconditioner of A - shift. That undoes the factor by which a fine grid
/// magnifies harmless errors in the shortest waves.
double preconditioned_residual(const EigenOperator& flow, Complex value, const Eigenvector& vector, double shift);

/// Returns the a and b of the perturbation a e^{λt} + conj(b e^{λt}), with ∫|a|² + |b|² = 1.
std::array<Field, 2> halves_of(const EigenOperator& flow, Eigenvector vector);

/// Whether a and b consist mostly of the grid's shortest waves.
bool belongs_to_the_grid(Equation& equation, const std::array<Field, 2>& halves);

/// Whether the state is a soliton that stretching at a fixed mass turns into other states.
bool is_critical_soliton(Equation& equation, const Field& state);

}  // namespace fnls
