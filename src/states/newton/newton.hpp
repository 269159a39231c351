#pragma once

#include <petscsnes.h>

#include "states/newton/bordered_system.hpp"
#include "states/shell.hpp"

namespace fnls {

/// How a solve by Newton's method has ended.
struct NewtonResult {
  /// A solve is `unbalanced` if it has converged to a μ with an imaginary part, so that the field grows or decays.
  enum class Status { converged, unbalanced, stalled };

  Status status = Status::stalled;
  /// The norm of the BorderedSystem's residual.
  double residual = INFINITY;
  /// The rate at which the field grows.
  double gain = 0;

  bool converged() const { return status == Status::converged; }
  void transfer(Archive& archive);
};

/// How far a solve has got. An empty one stands for a solve that has not completed an iteration.
struct NewtonProgress {
  /// The norm of the residual at the start, and after each iteration.
  std::vector<double> residuals;
  /// The two parts of the BorderedSystem's unknowns after the last iteration.
  Field fields;
  BorderedSystem::Border border;

  /// Collective.
  void transfer(Archive& archive, const Equation& equation);
};

/// Newton's method for a BorderedSystem, on SNES and GMRES. Every call is collective.
///
/// Each solve looks for a state on the path. Without a `normal` it keeps p, and with one it stays on the plane through
/// its start. It changes `state` only when it returns.
class Newton {
 public:
  /// The work of all solves so far.
  struct Counts {
    Index iterations = 0;
    Index krylov_iterations = 0;

    void transfer(Archive& archive);
  };

  /// With a parameter, `linear` is the equation at p = 0.
  explicit Newton(Linearisation& linear, Parameter parameter = {});
  Newton(const Newton&) = delete;
  /// Has SNES read its options, so that they can be checked before any work.
  static void read_options(MPI_Comm comm);

  Linearisation& linear() const { return linear_; }
  VaryingEquation& equations() { return equations_; }
  /// Raises -snes_atol to at least this, and silences the monitors, for a solve that only gives a start to another.
  void make_preliminary(double tolerance);

  /// Solves from a start that may be far off. Each iteration enters `progress`, and is a piece of work for the watch.
  /// Called again with the same arguments and that progress, it goes on where it was stopped.
  NewtonResult solve(StateVector& state, const Path& path, const StateVector* normal, NewtonProgress& progress);
  /// Solves from a start that should be close, and gives up as soon as the residual does not fall fast.
  NewtonResult correct(StateVector& state, const Path& path, const StateVector* normal);
  /// Returns the direction of the branch through a state, if it has one. Its product with `normal`, or else its p,
  /// is 1.
  std::optional<StateVector> tangent(const StateVector& state, const Path& path, const StateVector* normal);
  /// Returns the system at a state and its p, ready for products with its Jacobian until the next call to this class.
  BorderedSystem& differentiate_at(const StateVector& state, const Path& path);

  Counts counts;

 private:
  using SnesHandle = Handle<SNES, SNESDestroy>;
  /// The user's -snes_convergence_test. Without that option, the default test also gives up when the residual stalls.
  enum class ConvergenceTest { default_or_stall, petsc_default, skip };

  static SnesHandle make_snes(MPI_Comm comm, double stacked_points);
  static ConvergenceTest chosen_convergence_test();
  void set_callbacks();

  /// Sets the system up around a state, and evaluates it there.
  void evaluate_at(const StateVector& state, const Path& path, const StateVector* normal);
  NewtonResult run(StateVector& state, const Path& path, const StateVector* normal);
  /// SNES calls this before its first iteration and after each one.
  SNESConvergedReason after_iteration(PetscInt snes_iteration, double x_norm, double step_norm, double residual);
  SNESConvergedReason test_convergence(double x_norm, double step_norm) const;
  void count_krylov_iterations();
  void keep_progress();
  NewtonResult result_for(const StateVector& state, SNESConvergedReason reason) const;

  Linearisation& linear_;
  VaryingEquation equations_;
  BorderedSystem system_;
  Shell jacobian_;
  SnesHandle snes_;
  VecHandle x_, residual_, work_;
  ConvergenceTest convergence_test_;

  // These belong to the present solve. A corrector has no progress.
  NewtonProgress* progress_ = nullptr;
  std::vector<double> residuals_;
  PetscInt counted_iterations_ = 0;
  PetscInt counted_krylov_iterations_ = 0;
};

}  // namespace fnls
