// The only code that calls SLEPc. Every call is collective.
#pragma once

#include "states/eigen/invariant_subspace.hpp"
#include "states/shell.hpp"

namespace fnls {

/// The -eps_* options that fnls acts on itself, with their defaults.
struct EigenOptions {
  double tolerance = 1e-9;
  /// The size of the Krylov space.
  Index vectors = 50;
  /// An attempt has failed after this many restarts in which no eigenvalue has converged.
  Index most_restarts = 200;
  /// Stability uses dense algebra up to this many real unknowns, where LAPACK takes about a second.
  Index dense_size = 1024;
  /// A search for growth rules out all rates above this share of the state's own rate.
  double detection_limit = 0.01;
};

/// Also has SLEPc and its linear solver read their options. Throws bad_input in a build without SLEPc.
EigenOptions read_eigen_options(MPI_Comm comm);

/// The work of the linear solves with A - shift.
struct SolveCounts {
  Index solves = 0, krylov_iterations = 0;

  SolveCounts& operator+=(const SolveCounts& more) {
    solves += more.solves;
    krylov_iterations += more.krylov_iterations;
    return *this;
  }
};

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

/// Runs SLEPc on the subspace's operator, with the subspace deflated.
KrylovResult run_krylov_schur(const InvariantSubspace& deflated, const EigenOptions& options, const KrylovRun& run);

/// (A - shift)⁻¹ (A + shift), which takes the imaginary axis to the unit circle.
class CayleyTransform {
 public:
  CayleyTransform(const EigenOperator& a, double shift);
  CayleyTransform(const CayleyTransform&) = delete;
  ~CayleyTransform();

  /// Solves as accurately as an eigensolver of this tolerance needs. Throws solve_failed if the solve fails.
  SolveCounts apply(const Complex* in, Complex* out, double tolerance);

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
};

}  // namespace fnls
