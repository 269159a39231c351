#pragma once

#include "support/handle.hpp"
#include "support/text_viewer.hpp"

namespace fnls {

/// Shows the sweeps of a nonlinear iteration, whose corrections come from a KSP or from its bare preconditioner, to
/// PETSc's usual monitors. Watching them changes no result. Every call is collective.
class Sweeps {
 public:
  /// The first `monitors` of the KSP's monitors also see the bare corrections. Each solve lowers the residual by
  /// `reduction`, and the sweeps stop at `share_of_tolerance` times the KSP's tolerance.
  Sweeps(KSP ksp, int monitors, double reduction, double share_of_tolerance);
  Sweeps(const Sweeps&) = delete;

  /// Obeys -snes_monitor and -snes_converged_reason, under the KSP's prefix.
  void report(int sweep, double residual, bool converged) const;

  /// Whether an option asks to see each correction.
  bool corrections_are_watched() const { return single_step_ != nullptr; }
  /// Applies the preconditioner as one step of Richardson's method, which prints like any other solve.
  void precondition_and_show(Vec r, Vec z);

  /// While one of these lives, the KSP has the relative tolerance that its solves use, and a name that gives the
  /// sweeps' own. So -ksp_view shows both.
  class TrueTolerance {
   public:
    explicit TrueTolerance(Sweeps& sweeps);
    TrueTolerance(const TrueTolerance&) = delete;
    ~TrueTolerance();

   private:
    KSP ksp_;
    PetscReal rtol_ = 0, atol_ = 0, divergence_ = 0;
    PetscInt most_iterations_ = 0;
  };

 private:
  static PetscErrorCode forward_to_monitors(KSP single_step, PetscInt iteration, PetscReal norm, void* self);
  void make_single_step();
  void name_ksp(double rtol);

  KSP ksp_;
  int monitors_;
  double reduction_;
  double share_of_tolerance_;
  std::string prefix_;
  TextViewer monitor_, short_monitor_, reason_;
  KspHandle single_step_;
  /// The tolerance that the KSP's name gives.
  double named_rtol_ = -1;
};

/// Returns how many monitors a KSP has.
int monitor_count(KSP ksp);

}  // namespace fnls
