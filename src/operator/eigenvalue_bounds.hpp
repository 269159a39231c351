// The paper's Lemmas 4.1 and 4.2.
#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

struct Interval {
  double lowest, highest;
  Interval times(double factor) const { return {factor * lowest, factor * highest}; }
};

/// Returns Lemma 4.1's bounds on Σ_{j > k0} |c_j|, for 1 < α < 2 and k0 ≥ 3.
Interval tail_bounds(double alpha, Index k0);

/// Returns Lemma 4.2's bounds on the eigenvalues of Strang's circulant of K. It returns nothing outside the lemma's
/// case, which is 1D, order 2, 1 < α < 2 and an even M ≥ 8.
std::optional<Interval> strang_bounds(const Laplacian& laplacian);

/// Returns bounds on K's eigenvalues. They are Lemma 4.2's where it applies. Otherwise they are bounds that always
/// hold, and are sharp at α = 2, where the lemma's θ is 0.
Interval toeplitz_bounds(const Laplacian& laplacian);

}  // namespace fnls
