#pragma once

#include "precond/linear_solver.hpp"
#include "time/frozen_system.hpp"

namespace fnls {

struct SolveReport {
  int iterations = 0;
  double residual = 0;  ///< the true one, ‖b - A u_new‖ / ‖u_old‖
};

/// The measured best for each kind of problem; docs/performance.md has the figures. `trap_height` is the largest value
/// of s Re W, as far as it is known.
SolverDefaults solver_defaults(const Problem& problem, double trap_height, bool for_many_steps);

/// A frozen system with its solver. It improves a guess for u_new by corrections that the solver finds from the true
/// residual. As ‖A⁻¹‖ ≤ 1 for a real W, that residual bounds the error. Every call is collective.
class ImplicitUpdate : public FrozenSystem {
 public:
  /// Reads the solver's options.
  ImplicitUpdate(Equation& equation, const std::vector<double>& scales, std::size_t kinetic, const std::string& prefix,
                 const SolverDefaults& defaults);
  /// Sets the preconditioner up, with the W that this level feels.
  void attach_solver(double time, const Level& level) {
    solver_.attach(freeze(block().scales().front(), time, 0, level, level));
  }
  LinearSolver& solver() { return solver_; }
  const LinearSolver& solver() const { return solver_; }

  /// The relative residual, which it keeps for the next correction.
  double residual(const ComponentState& old, const ComponentState& fresh);
  /// The same if s times `source` adds to the right side, and relative to a given norm.
  double residual(const ComponentState& old, const ComponentState& fresh, const Field& source, double norm);
  /// What the solver's tolerances ask of it, and a bound on what rounding leaves of it.
  double tolerance() const {
    return old_norm_ == 0 ? solver_.rtol() : std::max(solver_.rtol(), solver_.atol() / old_norm_);
  }
  double rounding_floor();

  /// Corrects `fresh` by a solve that lowers the residual by `reduction`, and returns the iterations.
  int correct(double reduction, ComponentState& fresh) {
    const int iterations = solver_.solve(right_side(), correction(), reduction, rounding_floor() / residual_);
    add_correction(fresh.u);
    fresh.refresh(block().laplacian());
    return iterations;
  }
  /// Corrects it by one application of the preconditioner.
  void correct_cheaply(ComponentState& fresh) {
    solver_.precondition(right_side(), correction());
    add_correction(fresh.u);
    fresh.refresh(block().laplacian());
  }
  /// Corrects it until it meets the solver's tolerance.
  SolveReport solve(const ComponentState& old, ComponentState& fresh);
  /// Says, once, that a solve ended at the rounding floor.
  void note_floor(double residual);

 private:
  double note_residual(double square, double norm);

  LinearSolver solver_;
  double old_norm_ = 0, residual_ = 0;
};

/// The updates of all components. Those with the same K share one. Every call is collective.
class ImplicitUpdates {
 public:
  ImplicitUpdates(Equation& equation, const std::vector<double>& scales, const std::string& prefix,
                  const SolverDefaults& defaults);

  ImplicitUpdate& of(std::size_t c) { return all_[equation_.components[c].kinetic]; }
  /// The first stands for all in what the options decide.
  const LinearSolver& solver() const { return all_.front().solver(); }
  void attach_solvers(double time, const Level& level) {
    for (ImplicitUpdate& update : all_) update.attach_solver(time, level);
  }
  void allocate() {
    for (ImplicitUpdate& update : all_) update.solver().allocate();
  }
  /// FrozenSystem::freeze(). A sweep over the components begins at 0, and many of them all feel the densities of then.
  ImplicitUpdate& freeze(double s, double time, std::size_t c, const Level& one, const Level& other,
                         const LossRelief& relief = {});

  Equation& equation() const { return equation_; }

 private:
  Equation& equation_;
  std::deque<ImplicitUpdate> all_;
  std::optional<KeptTerms> kept_;
};

}  // namespace fnls
