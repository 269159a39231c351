#pragma once

#include "states/eigen/eigen_operator.hpp"
#include "states/shell.hpp"

namespace fnls {

/// The work of the linear solves with A - shift.
struct SolveCounts {
  Index solves = 0, krylov_iterations = 0;

  SolveCounts& operator+=(const SolveCounts& more) {
    solves += more.solves;
    krylov_iterations += more.krylov_iterations;
    return *this;
  }
};

/// What SLEPc's spectral transformations need in order to solve with A - shift: the matrix A and a preconditioner. It
/// also keeps the record of their solves. Every call is collective.
class ShiftedSolves {
 public:
  ShiftedSolves(const EigenOperator& a, double shift);

  /// Sets the defaults of a transformation's linear solver, before that reads its options.
  static void set_defaults(KSP ksp, double stacked_points, double eigen_tolerance);
  /// Makes the solves as accurate as an eigensolver of this tolerance needs.
  static void set_tolerance(KSP ksp, double eigen_tolerance);
  /// Gives a linear solver the preconditioner, and lets it work `effort` times as hard as its options say.
  void serve(KSP ksp, Index effort);

  Shell matrix;
  SolveCounts counts;
  /// If a solve has failed, this says how. All later ones are then void.
  std::string failure;

 private:
  static PetscErrorCode record(KSP ksp, Vec right_side, Vec solution, void* context);

  Shell preconditioner_;
};

}  // namespace fnls
