#include "time/solve_log.hpp"

namespace fnls {
namespace {

/// A history has room for this many iterations before the first step. Only a poor solver needs more.
constexpr std::size_t reserved_iterations = 10000;

}  // namespace

SolveLog::SolveLog(const Grid& grid, std::size_t components, bool keeps_system) : solves_(components) {
  for (Solve& solve : solves_) solve.history.reserve(reserved_iterations);
  if (!keeps_system) return;
  for (Field* field : {&system_.diagonal, &system_.right_side, &system_.solution}) field->resize(grid.local_points());
}

void SolveLog::select(std::size_t component, double s, double time) {
  selected_ = component;
  Solve& solve = solves_[component];
  if (s == solve.s && time == solve.time) return;
  solve.s = s;
  solve.time = time;
  solve.history.clear();
}

void SolveLog::begin_solve(std::size_t component) {
  selected_ = component;
  solves_[component].history.clear();
}

void SolveLog::add_true_residual(StepSystem& system, const FieldWithProduct& fresh, double relative_norm) {
  last_true_residual_ = relative_norm;
  Solve& solve = solves_[selected_];
  if (solve.history.empty()) {
    solve.history.push_back(relative_norm);
  } else if (solve.takes_true_residual) {
    solve.history.back() = relative_norm;
  }
  if (selected_ == 0) keep_system(system, fresh);
}

void SolveLog::add_iteration(Index iteration, double norm, bool is_true_norm) {
  Solve& solve = solves_[selected_];
  if (iteration == 0) {
    first_entry_ = solve.history.size() - 1;
    scale_of_norms_ = norm > 0 ? last_true_residual_ / norm : 0;
  }
  // Some methods, such as BiCGStab(l), do not report every iteration.
  solve.history.resize(first_entry_ + static_cast<std::size_t>(iteration) + 1, NAN);
  solve.history.back() = scale_of_norms_ * norm;
  solve.takes_true_residual = is_true_norm;
}

void SolveLog::add_bare_correction() {
  Solve& solve = solves_[selected_];
  solve.history.push_back(NAN);
  solve.takes_true_residual = true;
}

/// No scheme forms b itself. It is the residual plus the product with the solution, whatever terms have entered it.
void SolveLog::keep_system(StepSystem& system, const FieldWithProduct& fresh) {
  system_.s = system.kinetic_step();
  for (std::size_t j = 0; j < system_.solution.size(); ++j) {
    const Complex d = system.diagonal_at(static_cast<Index>(j));
    const Complex product = (Complex(0, 1) + d) * fresh.u[j] - system_.s * fresh.product[j];
    system_.diagonal[j] = d;
    system_.right_side[j] = system.residual_at(static_cast<Index>(j)) + product;
    system_.solution[j] = fresh.u[j];
  }
}

}  // namespace fnls
