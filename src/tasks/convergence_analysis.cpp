#include "tasks/convergence_analysis.hpp"

#include <iomanip>

#include "settings/exact_solution.hpp"
#include "tasks/task_files.hpp"
#include "verify/convergence.hpp"

namespace fnls {
namespace {

/// The widths of the table's columns: the step, the spacing, the grid, and an error with its order in each norm.
constexpr std::array column_widths{14, 12, 16, 12, 7, 12, 7};
using Cells = std::array<std::string, column_widths.size()>;

void print_cells(const Console& console, const Cells& cells) {
  std::string line;
  for (std::size_t k = 0; k < cells.size(); ++k) line += text(" ", std::setw(column_widths[k] - 1), cells[k]);
  console.say(line);
}

void print_heading(const Console& console, const Settings& settings, double time) {
  console.say("convergence",
              text("errors at t = ", time, " against ", settings.exact_solution.empty() ? "the next level" : "-exact",
                   settings.components > 1 ? ", over all components" : ""));
  print_cells(console, {"dt", "spacing", "grid", "max", "order", "l2", "order"});
}

void print_last_row(const Console& console, const ConvergenceTable& table) {
  const auto worded_error = [](double error) { return text(std::scientific, std::setprecision(3), error); };
  const auto worded_order = [](double order) {
    return std::isfinite(order) ? text(std::fixed, std::setprecision(2), order) : "-";
  };
  const ConvergenceRow& row = table.rows.back();
  const Norms errors = joint_norms(row.errors);
  const Norms orders = table.rows.size() > 1 ? table.orders(table.rows.size() - 1) : Norms{NAN, NAN};
  print_cells(console, {text(row.dt), text(row.spacing), join(row.grid, "x"), worded_error(errors.max),
                        worded_order(orders.max), worded_error(errors.l2), worded_order(orders.l2)});
}

/// Stores a dataset for each norm, whose name begins with `prefix`.
void store_norms(OutputFile& output, const std::string& prefix, const Shape& shape, const std::vector<Norms>& norms) {
  output.add_result(text("convergence/", prefix, "max"), shape, each(norms, &Norms::max).data());
  output.add_result(text("convergence/", prefix, "l2"), shape, each(norms, &Norms::l2).data());
}

void store_table(OutputFile& output, const ConvergenceTable& table) {
  const std::vector<ConvergenceRow>& rows = table.rows;
  std::vector<Norms> errors;
  std::vector<Norms> errors_of_components;
  std::vector<Norms> orders;
  std::vector<Norms> changes;
  for (std::size_t level = 0; level < rows.size(); ++level) {
    const ConvergenceRow& row = rows[level];
    errors.push_back(joint_norms(row.errors));
    errors_of_components.insert(errors_of_components.end(), row.errors.begin(), row.errors.end());
    if (level > 0) orders.push_back(table.orders(level));
    if (!row.change.empty()) changes.push_back(joint_norms(row.change));
  }
  output.remove_result("convergence");
  output.add_result("convergence/dt", {rows.size()}, each(rows, &ConvergenceRow::dt).data());
  output.add_result("convergence/spacing", {rows.size()}, each(rows, &ConvergenceRow::spacing).data());
  store_norms(output, "", {rows.size()}, errors);
  store_norms(output, "component_", {rows.size(), rows.front().errors.size()}, errors_of_components);
  if (!orders.empty()) store_norms(output, "order_", {orders.size()}, orders);
  if (!changes.empty()) store_norms(output, "change_", {changes.size()}, changes);
  output.flush();
}

ExactErrors exact_errors_of(const Settings& settings) {
  if (settings.exact_solution.empty()) return nullptr;
  return [&settings](const Solution& solution, double time) {
    ExactSolution exact_solution(settings, solution.grid);
    exact_solution.check(time);
    return exact_solution.errors(each(solution.fields, [](const Field& field) { return &field; }), time);
  };
}

}  // namespace

void try_convergence(const TrialSetting& setting, const Settings& settings) {
  const bool has_exact_solution = !settings.exact_solution.empty();
  const TimeProblem finest = finest_run(settings.convergence, settings.time_problem(), has_exact_solution);
  Watch idle;
  Trials trials(setting, idle);
  const std::string failure = failure_of([&] {
    trials.take(finest, TrialMode::set_up_only);
    const bool end_is_known = !is_adaptive(finest.problem) || finest.schedule.last_step == most_steps;
    if (!has_exact_solution || !end_is_known) return;
    const Grid grid(setting.comm, axes_of(finest.problem));
    ExactSolution(settings, grid).check(finest.final_time());
  });
  if (failure.empty()) return;
  throw bad_input("-convergence needs a run with -grid ", join(finest.problem.grid, ","), " and -ts_dt ",
                  finest.problem.dt, ", where ", failure);
}

void analyse_convergence(Job& job, const Settings& settings, Trials& trials, const Trial& run, double solver_tolerance,
                         Warnings& warnings) {
  print_heading(job.console, settings, run.time);
  const auto report = [&](const ConvergenceTable& so_far) {
    print_last_row(job.console, so_far);
    store_table(*job.files.output(), so_far);
  };
  const ConvergenceTable table =
      study_convergence(trials, run, settings.convergence, exact_errors_of(settings), solver_tolerance, report);
  const std::string caveat = table.caveat(settings.problem);
  if (!caveat.empty()) warnings.warn("convergence", caveat);
}

}  // namespace fnls
