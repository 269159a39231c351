#include "tasks/solve_records.hpp"

namespace fnls {
namespace {

/// With a medium or a shape, K is a Toeplitz matrix between two weights, plus a diagonal part. That part joins D.
void write_system(OutputFile& output, const SolveLog::System& system, Equation& equation) {
  Laplacian& laplacian = equation.laplacians[equation.components.front().kinetic];
  const MediumAndShape* medium_and_shape = laplacian.medium_and_shape();
  Reals column = laplacian.column();
  Reals diagonal(column.size());
  Reals imaginary_diagonal(column.size());
  bool is_complex = false;
  for (std::size_t j = 0; j < column.size(); ++j) {
    column[j] *= system.s;
    diagonal[j] = system.diagonal[j].real();
    if (medium_and_shape != nullptr) diagonal[j] -= system.s * medium_and_shape->correction_at(static_cast<Index>(j));
    imaginary_diagonal[j] = system.diagonal[j].imag();
    is_complex |= imaginary_diagonal[j] != 0;
  }
  output.add_result("system/column", column);
  output.add_result("system/diagonal", diagonal);
  if (on_any_rank(equation.comm(), is_complex)) output.add_result("system/imaginary_diagonal", imaginary_diagonal);
  if (medium_and_shape != nullptr) output.add_result("system/weight", medium_and_shape->weight);
  output.add_result("system/right_side", system.right_side);
  output.add_result("system/solution", system.solution);
}

void write_residuals(OutputFile& output, const SolveLog& log, std::size_t components) {
  for (std::size_t c = 0; c < components; ++c) {
    const std::vector<double>& history = log.history(c);
    output.add_result("residuals/" + component_name(c), {history.size()}, history.data());
  }
}

}  // namespace

void write_solves(OutputFile& output, const SolveLog& log, Equation& equation, const Settings& settings) {
  if (!log.empty()) {
    if (settings.store_system) write_system(output, log.system(), equation);
    if (settings.store_residuals) write_residuals(output, log, equation.components.size());
    return;
  }
  const bool lacks_system = settings.store_system && !output.has_result("system");
  const bool lacks_residuals = settings.store_residuals && !output.has_result("residuals");
  if (!lacks_system && !lacks_residuals) return;
  equation.warnings.warn("no_solve", text("this job took no step, so it has no solve for ",
                                          lacks_system ? "-store_system" : "-store_residuals", "; give a later end"));
}

}  // namespace fnls
