#pragma once

#include "states/eigen/eigen_options.hpp"
#include "states/eigen/invariant_subspace.hpp"
#include "states/eigen/shifted_solves.hpp"

namespace fnls {

/// An approximate eigenvalue, with an estimate of its error.
struct RitzValue {
  Complex value;
  double error;
};

/// One run of the Krylov-Schur method. It works on (A - shift)⁻¹, unless another function of A is given.
struct KrylovRun {
  double shift = 0;
  /// If this is set, the eigenvalues that `rank` and `enough` see are those of this function of A.
  Shell::Map function;
  Field start;
  /// The eigenvalues of least rank converge first.
  std::function<double(Complex)> rank;
  /// Says whether to stop, from the converged values and the best of the others. Only one of a conjugate pair is shown.
  std::function<bool(const std::vector<Complex>& converged, const RitzValue& next)> enough;
  Index most_restarts = 1;
  /// The sizes of the Krylov spaces, and the limit on the iterations of a solve, are multiplied by this.
  Index effort = 1;
};

struct KrylovResult {
  /// These span the converged eigenvectors, together with the deflated subspace.
  std::vector<Field> schur_vectors;
  /// If the run has used up its restarts, this is its best approximation to the next Schur vector.
  std::optional<Field> unconverged;
  Index restarts = 0;
  SolveCounts counts;
  /// If a linear solve has failed, this says how, and the run has no vectors.
  std::string failure;
};

/// Collective. Runs SLEPc on the subspace's operator, with the subspace deflated.
KrylovResult run_krylov_schur(const InvariantSubspace& deflated, const EigenOptions& options, const KrylovRun& run);

}  // namespace fnls
