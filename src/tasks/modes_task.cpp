#include "tasks/modes_task.hpp"

#include "equation/traits.hpp"
#include "report/report.hpp"
#include "settings/fft_plans.hpp"
#include "tasks/state_records.hpp"
#include "tasks/task_files.hpp"

namespace fnls {

ModesTask::ModesTask(Job& job, Settings settings) : Task(job, std::move(settings)) {
  equation_ = SetUp(job_, settings_).equation;
  Equation& equation = *equation_;
  observables_.emplace(settings_, equation);
  job_.console.say("solver", "Krylov-Schur on the shifted inverse of the linear part");
  const std::vector<double>& at_zero = equation.traits().at_zero;
  if (std::any_of(at_zero.begin(), at_zero.end(), [](double f) { return std::abs(f) > 1e-20; })) {
    equation.warnings.warn(
        "linear",
        "-modes leaves out -nonlinearity, although that is not zero at n = 0; move that part into -potential");
  }
  equation.warnings.release();
  linear_.emplace(equation, job_.watch);
  save_wisdom(job_.comm, settings_);
}

void ModesTask::advance() {
  job_.watch.activity = "the eigensolver";
  modes_ = find_modes(*linear_, settings_.states.modes);
}

void ModesTask::store(OutputFile& output) {
  Equation& equation = *equation_;
  Diagnostics diagnostics(equation);
  for (Index k = 0; k < settings_.states.modes; ++k) {
    Level level = unstacked(equation, modes_->fields[k]);
    equation.measure(level);
    const Record& record = diagnostics.measure(level);
    for (std::size_t c = 0; c < level.size(); ++c) {
      if (!has_died_out(record, c)) warn_about_extent(equation, text("mode ", k), level[c].u, record.of[c]);
    }
    output.add_snapshot(k, static_cast<double>(k), level);
    write_observed(output, observables_->measure(level, 0));
  }
  output.add_result("modes/eigenvalues", {modes_->levels.size(), 2}, parts(modes_->levels.data()));
  const auto solves = static_cast<double>(modes_->solves);
  output.add_result("modes/iterations", {}, &solves);
}

void ModesTask::conclude() {
  job_.files.write_result(*equation_, settings_.states.modes, [&](OutputFile& output) { store(output); });
  const Console& console = job_.console;
  const std::vector<Complex>& levels = modes_->levels;
  console.say(text("done: ", levels.size(), levels.size() == 1 ? " mode" : " modes", ", largest residual ",
                   rough(modes_->residual)));
  for (std::size_t k = 0; k < levels.size(); ++k) console.say(text("mode ", k), "mu = " + precise(levels[k]));
  print_eigensolver(console, modes_->solves, modes_->krylov_iterations);
  print_ending(console, *equation_, settings_);
}

}  // namespace fnls
