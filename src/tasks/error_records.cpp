#include "tasks/error_records.hpp"

#include "observe/health.hpp"

namespace fnls {
namespace {

/// Estimates run to two or three times the true error, so this warns of errors from about one per cent.
constexpr double large_error = 0.03;

void write_parts(OutputFile& output, const char* name, const ErrorParts& error) {
  const std::array<double, 2> row{error.grid, error.box};
  output.set_row(text("estimate/", name), {row.size()}, row.data());
}

std::string large_error_message(const Equation& equation, const std::string& subject, const ErrorParts& relative) {
  const std::string effect = text(" may put ", subject, " off by ", as_percentage(relative.sum()), "; ");
  if (relative.box > relative.grid)
    return text("the box", effect, "enlarge -domain", advice_on_physical_walls(equation.problem));
  const bool order_helps = equation.laplacian().stencil().order != spectral && !has_physical_walls(equation.problem);
  return text("the grid", effect, "use a finer -grid", order_helps ? " or -space_order spectral" : "");
}

}  // namespace

Held held_by(const StateGoal& goal) {
  if (!goal.mass.empty()) return Held::mass;
  return goal.chemical_potential.empty() ? Held::nothing : Held::chemical_potential;
}

void write_state_error(OutputFile& output, const StateError& error) {
  write_parts(output, "field", error.field);
  write_parts(output, "chemical_potential", error.chemical_potential);
  write_parts(output, "mass", error.mass);
}

void write_eigenvalue_errors(OutputFile& output, std::vector<ErrorParts> errors, std::size_t count) {
  errors.resize(count, {NAN, NAN});
  std::vector<double> row;
  for (const ErrorParts& error : errors) row.insert(row.end(), {error.grid, error.box});
  output.set_row("estimate/eigenvalues", {count, 2}, row.data());
}

void warn_about_error(Equation& equation, const std::string& subject, const ErrorParts& relative) {
  if (!(relative.sum() > large_error)) return;
  Warnings& warnings = equation.warnings;
  const bool of_box = relative.box > relative.grid;
  if (of_box ? warnings.has("walls") || warnings.has("boxed") : warnings.has("resolution")) return;
  warnings.warn(of_box ? "box_error" : "grid_error", large_error_message(equation, subject, relative));
}

// A threshold can be far more sensitive than the states beside it, so it has a warning of its own.
void warn_about_thresholds(Equation& equation, const std::vector<Threshold>& thresholds,
                           const std::vector<ThresholdError>& errors) {
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    const double mu = thresholds[k].chemical_potential.front();
    const ErrorParts relative = larger(errors[k].chemical_potential * ratio(1, std::abs(mu)), errors[k].mass);
    if (thresholds[k].doubtful) {
      const bool of_box = relative.box > relative.grid;
      equation.warnings.warn("doubtful_threshold",
                             text("the threshold near mu = ", rough(mu), " may be only an effect of the ",
                                  of_box ? "box; see whether it stays in a larger -domain"
                                         : "grid; see whether it stays on a finer -grid"));
      continue;
    }
    if (!(relative.sum() > large_error)) continue;
    equation.warnings.warn("threshold_error",
                           large_error_message(equation, text("the threshold near mu = ", rough(mu)), relative));
  }
}

}  // namespace fnls
