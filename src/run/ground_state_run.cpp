#include "run/observables.hpp"
#include "run/report.hpp"
#include "run/runs.hpp"
#include "run/state_records.hpp"
#include "run/stopping.hpp"
#include "store/checkpoint/search_checkpoint.hpp"
#include "support/posix_file.hpp"

namespace fnls {
namespace {

/// Iterates until the search ends, or must stop, and then says why. Every job takes an iteration, so that a chain of
/// them gets on.
std::string iterate(MPI_Comm comm, GroundStateSearch& search, const Settings& settings,
                    const std::function<void()>& write_checkpoint) {
  const CheckpointSettings& wishes = settings.checkpoint;
  double last_checkpoint = 0, checkpoint_seconds = 0;
  const auto checkpoint = [&] {
    const double begun = elapsed_seconds();
    write_checkpoint();
    last_checkpoint = elapsed_seconds();
    checkpoint_seconds = last_checkpoint - begun;
  };
  if (wishes.wanted && !search.finished()) checkpoint();
  while (!search.finished()) {
    if (settings.monitor) say(comm, text(search.iterations(), " ground state residual ", search.residual()));
    const double begun = elapsed_seconds();
    search.iterate();
    if (search.finished()) break;
    std::string reason = reason_to_stop(comm, wishes, elapsed_seconds() - begun + checkpoint_seconds);
    const bool due = (wishes.interval > 0 && search.iterations() % wishes.interval == 0) ||
                     (wishes.wanted && on_any_rank(comm, elapsed_seconds() > last_checkpoint + wishes.period));
    if (due || !reason.empty()) checkpoint();
    if (!reason.empty()) return reason;
  }
  return "";
}

/// Whether the output file holds the search's state already. Throws if any other file is in the way.
bool is_written(MPI_Comm comm, const Settings& settings, const std::optional<StationaryState>& state) {
  bool written = false;
  on_first_rank(comm, [&] {
    if (!exists(settings.output) || (written = state && holds_ground_state(settings.output, *state))) return;
    throw bad_input("-output '", settings.output,
                    "' exists already, and is not the result of the checkpoint's search; ",
                    "choose another name, or give -overwrite to replace it");
  });
  return on_any_rank(comm, written);
}

}  // namespace

ExitCode run_ground_state(MPI_Comm comm, const Settings& settings) {
  const Claims claims(comm, settings);
  SetUp set_up(comm, settings);
  Equation& equation = *set_up.equation;
  const std::optional<Restart>& restart = settings.restart;
  const StateGoal goal = goal_for(settings.goal, equation);
  if (settings.states.goes_on()) path_for(settings, equation);
  State start = restart ? read_checkpoint_state(restart->path, restart->header, equation)
                        : initial_state(equation.grid, std::move(set_up.initial));
  Observables observables(settings, equation);
  equation.respond(start.levels.front());
  if (!restart) equation.check_start(start.levels.front());
  say(comm, "solver",
      text("preconditioned nonlinear conjugate gradients, rtol ", goal.rtol,
           restart ? text(", restarting at iteration ", start.step) : ""));
  equation.warnings.release();
  const bool may_replace = settings.overwrite || (restart && restart->resumes_output && replaces_output(start));
  bool replaces = on_any_rank(comm, may_replace && exists(settings.output));

  GroundStateSearch search(equation, goal, std::move(start));
  const auto checkpoint = [&] {
    write_search_checkpoint(settings.checkpoint.path, equation, search, settings.to_keep, settings.output, replaces);
  };
  std::optional<StationaryState> state;
  if (search.finished()) state = search.result();
  const bool written = !replaces && is_written(comm, settings, state);
  const std::string reason = iterate(comm, search, settings, checkpoint);
  set_up.save_wisdom(settings);
  if (!reason.empty()) return report_stop(comm, settings, text(reason, " after ", search.iterations(), " iterations"));

  if (!state) state = search.result();
  if (settings.states.goes_on()) {
    replaces = true;
    if (settings.checkpoint.wanted) checkpoint();
    return go_on_from(equation, settings, *state);
  }
  observables.measure(state->level, 0);
  if (!written) {
    // The first checkpoint lets a restart replace an output file that a kill has cut short; the second protects it.
    replaces = true;
    if (settings.checkpoint.wanted) checkpoint();
    OutputFile output(settings.output, equation, settings.in_force, {1, std::nullopt}, {});
    output.add_snapshot(0, 0, state->level);
    write_single_state(output, equation, *state, observables.last());
    output.close();
    replaces = false;
    if (settings.checkpoint.wanted) checkpoint();
  }
  print_state(equation, "a ground state", *state, observables.last());
  say(comm, "search",
      text(search.starts(), search.starts() == 1 ? " start, " : " starts, ", search.iterations(),
           " iterations in all"));
  print_ending(equation, settings);
  return ExitCode::done;
}

}  // namespace fnls
