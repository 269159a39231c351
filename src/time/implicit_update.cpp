#include "time/implicit_update.hpp"

#include <limits>

namespace fnls {

SolverDefaults solver_defaults(const Problem& problem, double trap_height, bool for_many_steps) {
  const bool adaptive = is_adaptive(problem);
  const bool toeplitz = !problem.medium && !problem.shape;
  const bool inverse_pays =
      toeplitz && problem.grid.size() == 1 && !is_periodic(problem) && for_many_steps && !adaptive;
  const double rtol =
      std::clamp(adaptive ? std::max(problem.ts_rtol, problem.ts_atol) / 10 : 1, 1e-14, SolverDefaults().rtol);
  return {trap_height > 1.5 ? "trap"
          : inverse_pays    ? "dtoeplitz"
                            : "dtau",
          rtol, toeplitz && point_count(problem.grid) > 1 << 18};
}

ImplicitUpdate::ImplicitUpdate(Equation& equation, const std::vector<double>& scales, std::size_t kinetic,
                               const std::string& prefix, const SolverDefaults& defaults)
    : FrozenSystem(equation, scales, kinetic), solver_(equation.comm(), prefix, defaults) {}

double ImplicitUpdate::residual(const ComponentState& old, const ComponentState& fresh) {
  std::array<double, 2> squares = form_residual(old, fresh);
  reduce(equation().comm(), squares, MPI_SUM);
  return note_residual(squares[0], std::sqrt(squares[1]));
}

double ImplicitUpdate::residual(const ComponentState& old, const ComponentState& fresh, const Field& source,
                                double norm) {
  form_residual(old, fresh);
  return note_residual(global_sum(equation().comm(), add_source(source)), norm);
}

double ImplicitUpdate::note_residual(double square, double norm) {
  if (!std::isfinite(square + norm)) {
    throw solve_failed("the field is not finite; it grew without bound, so use a smaller -ts_dt or less gain");
  }
  old_norm_ = norm;
  residual_ = square == 0 ? 0 : std::sqrt(square) / old_norm_;
  return residual_;
}

double ImplicitUpdate::rounding_floor() {
  return 8 * std::numeric_limits<double>::epsilon() * (1 + block().scale() * block().laplacian().norm());
}

SolveReport ImplicitUpdate::solve(const ComponentState& old, ComponentState& fresh) {
  SolveReport report;
  if (!solver_.uses_guess()) {  // the paper's own system, from zero, with its tolerance relative to b
    std::fill(fresh.u.begin(), fresh.u.end(), 0.0);
    std::fill(fresh.product.begin(), fresh.product.end(), 0.0);
  }
  report.residual = residual(old, fresh);
  const double target = tolerance();
  if (report.residual <= target) fresh.refresh(block().laplacian());
  for (bool first = true; report.residual > target; first = false) {
    const double before = report.residual;
    const bool as_in_paper = first && !solver_.uses_guess();
    // Aim a little lower than the target, as rounding adds to what the KSP believes is left.
    report.iterations += correct(as_in_paper ? target : 0.9 * target / before, fresh);
    report.residual = residual(old, fresh);
    if (report.residual <= target || (as_in_paper && !solver_.tests_true_residual() && report.residual < before / 2))
      break;
    if (report.residual <= rounding_floor()) {
      note_floor(report.residual);
      break;
    }
    if (!first && report.residual > before / 2) {
      throw solve_failed("the linear solve (", solver_.describe(), ") stalled at a true residual of ",
                         rough(report.residual), "; try ", solver_.advice(),
                         "the default -ksp_type and -pc_type, or a larger -ksp_rtol");
    }
  }
  return report;
}

void ImplicitUpdate::note_floor(double residual) {
  if (residual <= solver_.rtol() || equation().warnings.has("floor")) return;
  equation().warnings.warn(
      "floor", text("solves stop at the rounding floor of this grid and step, a residual of about ", rough(residual),
                    ", above -ksp_rtol ", solver_.rtol(), "; a coarser grid with a higher -space_order lowers it"));
}

ImplicitUpdates::ImplicitUpdates(Equation& equation, const std::vector<double>& scales, const std::string& prefix,
                                 const SolverDefaults& defaults)
    : equation_(equation) {
  for (std::size_t k = 0; k < equation.laplacians.size(); ++k) all_.emplace_back(equation, scales, k, prefix, defaults);
  if (KeptTerms::pay_for(equation.components.size())) kept_.emplace(equation);
}

ImplicitUpdate& ImplicitUpdates::freeze(double s, double time, std::size_t c, const Level& one, const Level& other,
                                        const LossRelief& relief) {
  if (kept_ && c == 0) kept_->keep(time, one, other);
  of(c).freeze(s, time, c, one, other, relief, kept_ ? &*kept_ : nullptr);
  return of(c);
}

}  // namespace fnls
