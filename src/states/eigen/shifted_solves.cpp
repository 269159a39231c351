#include "states/eigen/shifted_solves.hpp"

namespace fnls {
namespace {

/// A solve needs some dozens of iterations, and one that has not converged after this many has stagnated.
constexpr PetscInt most_solve_iterations = 5000;

/// The errors of the solves must stay below the eigensolver's tolerance, as far as rounding allows.
double solve_tolerance(double eigen_tolerance) { return std::max(eigen_tolerance / 20, 1e-13); }

/// Lets GMRES work `effort` times as hard as its options say.
void raise_limits(KSP ksp, Index effort) {
  if (effort == 1) return;
  PetscReal rtol = 0, atol = 0, dtol = 0;
  PetscInt iterations = 0;
  check(KSPGetTolerances(ksp, &rtol, &atol, &dtol, &iterations));
  const Index raised = std::min<Index>(effort * iterations, std::numeric_limits<int>::max());
  check(KSPSetTolerances(ksp, rtol, atol, dtol, static_cast<PetscInt>(raised)));
  if (!has_type(ksp, KSPGMRES)) return;
  PetscInt restart = 0;
  check(KSPGMRESGetRestart(ksp, &restart));
  check(KSPGMRESSetRestart(ksp, static_cast<PetscInt>(effort * restart)));
}

}  // namespace

ShiftedSolves::ShiftedSolves(const EigenOperator& a, double shift)
    : matrix(a.comm(), a.linear().size(), [&a](const Complex* in, Complex* out) { a.apply(in, out); }),
      preconditioner_(a.comm(), a.linear().size(),
                      [&a, shift](const Complex* in, Complex* out) { a.precondition(in, out, shift); }) {}

void ShiftedSolves::set_defaults(KSP ksp, double stacked_points, double eigen_tolerance) {
  configure_gmres(ksp, stacked_points, solve_tolerance(eigen_tolerance), 0, most_solve_iterations);
}

void ShiftedSolves::set_tolerance(KSP ksp, double eigen_tolerance) {
  PetscReal atol = 0, dtol = 0;
  PetscInt iterations = 0;
  check(KSPGetTolerances(ksp, nullptr, &atol, &dtol, &iterations));
  check(KSPSetTolerances(ksp, solve_tolerance(eigen_tolerance), atol, dtol, iterations));
}

void ShiftedSolves::serve(KSP ksp, Index effort) {
  PC pc = nullptr;
  check(KSPGetPC(ksp, &pc));
  preconditioner_.serve_as(pc);
  check(KSPSetPostSolve(ksp, record, this));
  raise_limits(ksp, effort);
}

PetscErrorCode ShiftedSolves::record(KSP ksp, Vec /*right_side*/, Vec /*solution*/, void* context) {
  return guarded([&] {
    ShiftedSolves& self = *static_cast<ShiftedSolves*>(context);
    if (!self.failure.empty()) return;
    KSPConvergedReason reason{};
    PetscInt iterations = 0;
    check(KSPGetConvergedReason(ksp, &reason));
    check(KSPGetIterationNumber(ksp, &iterations));
    self.counts += {1, iterations};
    if (reason >= 0) return;
    self.failure = text("a solve of the eigensolver did not converge in ", iterations, " iterations (",
                        KSPConvergedReasons[reason], "); raise -st_ksp_max_it or -st_ksp_gmres_restart");
    // SLEPc cannot free a solver that an error has left half way. So its cycle runs out, with solves that cost
    // little.
    check(KSPSetTolerances(ksp, 0, 0, PETSC_MAX_REAL, 1));
  });
}

}  // namespace fnls
