#pragma once

#include "operator/step_system.hpp"

namespace fnls {

/// Keeps the last linear solve of each component, for -store_residuals and -store_system. The updates of an implicit
/// scheme report to it. The sweeps of one Crank-Nicolson step count as one solve.
class SolveLog {
 public:
  /// A system (i + D - sK) u = b with its solution, on this rank's points.
  struct System {
    double s = 0;
    Field diagonal, right_side, solution;
  };

  /// With `keeps_system`, it also keeps the system of the first component.
  SolveLog(const Grid& grid, std::size_t components, bool keeps_system);

  /// The reports that follow are about this component. Another s or another time begins a new solve.
  void select(std::size_t component, double s, double time);
  /// The reports that follow are about a new solve for this component.
  void begin_solve(std::size_t component);
  /// Reports that the system has formed the true residual of `fresh`, which has this relative norm.
  void add_true_residual(StepSystem& system, const FieldWithProduct& fresh, double relative_norm);
  /// Reports an iteration of a KSP, which counts from 0 in each correction and has its own norm of the residual.
  void add_iteration(Index iteration, double norm, bool is_true_norm);
  /// Reports a correction by one bare application of the preconditioner, which counts as an iteration.
  void add_bare_correction();

  /// Whether no solve has been reported.
  bool empty() const { return solves_.front().history.empty(); }
  /// Returns a component's relative residual before the first iteration, and after each.
  const std::vector<double>& history(std::size_t component) const { return solves_[component].history; }
  const System& system() const { return system_; }

 private:
  struct Solve {
    double s = 0;
    double time = 0;
    std::vector<double> history;
    /// Whether the next true residual replaces the last entry. It does not if that is in a preconditioned norm.
    bool takes_true_residual = true;
  };

  void keep_system(StepSystem& system, const FieldWithProduct& fresh);

  std::vector<Solve> solves_;
  std::size_t selected_ = 0;
  double last_true_residual_ = 0;
  /// The entry at which the KSP's present correction began, and the factor that makes its norms relative residuals.
  std::size_t first_entry_ = 0;
  double scale_of_norms_ = 0;
  System system_;
};

}  // namespace fnls
