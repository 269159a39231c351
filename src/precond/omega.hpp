#pragma once

#include "operator/block_matrix.hpp"
#include "operator/eigenvalue_bounds.hpp"

namespace fnls {

/// The parameter ω of the paper's four preconditioners, from -pc_omega, and the diagonal factor that goes with it.
class Omega {
 public:
  /// `method` names the preconditioner in messages.
  Omega(PC pc, std::string method);

  /// Collective. Chooses ω for the present D, and checks it against the theory of DNTB and DNCB.
  void update_for_dntb(BlockMatrix& block);
  /// Collective. Chooses ω for the present D, and checks it against the theory of PMHSS and CPMHSS.
  void update_for_pmhss(BlockMatrix& block);

  /// z = 2ω (ω - D)⁻¹ r
  void solve_dntb_diagonal(BlockMatrix& block, const Complex* r, Complex* z) const;
  /// z = D̂⁻¹ z, where D̂ = (ω + D)⁻¹(ω + 1 + D)
  void solve_pmhss_diagonal(BlockMatrix& block, Complex* z) const;

  double value() const { return value_; }
  /// Returns the setting to try after a failed solve, followed by a comma and a space, or "" if ω is automatic already.
  std::string advice() const { return by_bound_ || given_ ? option_ + " auto, " : ""; }
  std::string describe() const;
  /// Describes ω together with the bounds on T and the contraction bound σ̂(ω).
  std::string describe_with_bound(BlockMatrix& block) const;

 private:
  std::string option_, method_;
  std::optional<double> given_;
  bool by_bound_ = false;
  const char* theorem_case_ = "";
  double value_ = 0;
};

// The convergence theory of the DNTB iteration: the paper's Theorems 3.1 and 3.2.

/// The bound on the DNTB iteration's spectral radius, for eigenvalues λ ≤ 0 of D and μ > 0 of T in these intervals.
/// Both of its factors peak at an end, so this is σ(ω) for the extreme eigenvalues, and σ̂(ω) for bounds on them.
double contraction_bound(double omega, const Interval& lambda, const Interval& mu);

struct OptimalOmega {
  double omega;
  const char* theorem_case;  ///< a, b, c, d1, d2, e or f
};

/// Returns the ω that minimises contraction_bound.
OptimalOmega optimal_omega(const Interval& lambda, const Interval& mu);

}  // namespace fnls
