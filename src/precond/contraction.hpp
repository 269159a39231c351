// The convergence theory of the DNTB iteration: the paper's Theorems 3.1 and 3.2.
#pragma once

#include "operator/eigenvalue_bounds.hpp"

namespace fnls {

/// The bound on the DNTB iteration's spectral radius, for eigenvalues λ ≤ 0 of D and μ > 0 of T in these intervals.
/// Both of its factors peak at an end, so this is σ(ω) for the extreme eigenvalues, and σ̂(ω) for bounds on them.
double contraction_bound(double omega, const Interval& lambda, const Interval& mu);

struct OptimalOmega {
  double omega;
  const char* theorem_case;  ///< a, b, c, d1, d2, e or f
};

/// The ω that minimises contraction_bound.
OptimalOmega optimal_omega(const Interval& lambda, const Interval& mu);

}  // namespace fnls
