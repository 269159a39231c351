#include "run/citations.hpp"
#include "run/process.hpp"
#include "run/recorder.hpp"
#include "run/report.hpp"
#include "run/runs.hpp"

namespace fnls {
namespace {

/// The library does not do this, as its callbacks were never asked to work off the grid.
void probe_formulas(Evolution& evolution, const Settings& settings) {
  evolution.estimate().probe_terms(evolution.totals().first_peak);
  if (settings.restart) return;
  evolution.estimate().probe_initial_data(evolution.level(),
                                          [&](const Grid& grid) { return initial_fields(settings, grid).fields; });
  for (std::size_t c = 0; c < settings.initial.formulas.size(); ++c) {
    const auto& [option, formula] = settings.initial.formulas[c];
    if (evolution.record().of[c].mass > 0 || options::parse_real(std::string(trimmed(formula)))) continue;
    evolution.equation().warnings.warn(
        "zero", option + " is zero at every point of the grid; move it into -domain, or use a finer -grid");
  }
}

void take_steps(Evolution& evolution, const Settings& settings, Recorder& recorder) {
  Progress progress(evolution, settings.schedule, settings.monitor);
  progress.show();
  while (!evolution.reached(settings.schedule) && recorder.reason_to_stop().empty()) {
    try {
      evolution.step(settings.schedule);
    } catch (const Error& error) {
      if (!all_ranks_failed()) throw;
      recorder.salvage();
      throw solve_failed(error.what(), ". '", settings.output, "' holds the run up to there");
    }
    recorder.after_step();
    progress.show();
  }
  if (const LinearSolver* solver = evolution.stepper().solver()) solver->view_if_unused();
}

}  // namespace

ExitCode run_and_record(MPI_Comm comm, const Settings& settings, const Claims& claims, const RunCheck& check) {
  std::optional<LoggedStage> setting_up(Stage::set_up);
  SetUp set_up(comm, settings);
  Equation& equation = *set_up.equation;
  State state = settings.restart ? read_checkpoint_state(settings.restart->path, settings.restart->header, equation)
                                 : initial_state(equation.grid, std::move(set_up.initial));
  try_analyses(equation, settings, state.levels.front());
  std::optional<Evolution> evolution(std::in_place, equation, std::move(state));
  probe_formulas(*evolution, settings);
  print_plan(*evolution, settings);
  cite_stepper(settings.problem, evolution->stepper());
  equation.warnings.release();
  set_up.save_wisdom(settings);
  Recorder recorder(*evolution, settings, claims.mend_output);
  setting_up.reset();

  take_steps(*evolution, settings, recorder);
  const Index step = evolution->steps_taken();
  bool stopped = !evolution->reached(settings.schedule);
  stopped ? recorder.stop() : recorder.finish();
  say(comm, text(stopped ? "stopped by " + recorder.reason_to_stop() : "done", ": t = ", evolution->time(), " after ",
                 step, " steps"));
  print_run_summary(*evolution, recorder.observed());
  stopped = stopped || !run_analyses(evolution, settings, recorder.output(), check);
  recorder.close();
  print_ending(equation, settings);
  if (stopped) say(comm, "go on with", "fnls -restart " + settings.checkpoint.path);
  return stopped ? ExitCode::stopped : ExitCode::done;
}

}  // namespace fnls
