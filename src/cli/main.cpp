#include "options/command_line.hpp"
#include "run/process.hpp"
#include "run/runs.hpp"

namespace {

fnls::ExitCode run(const std::vector<std::string>& words) {
  const fnls::CommandLine line = fnls::start_petsc(words);
  MPI_Comm comm = PETSC_COMM_WORLD;
  if (fnls::answer_questions(comm, line.given)) return fnls::ExitCode::done;

  const fnls::Settings settings = fnls::read_settings(comm, line);
  if (fnls::print_points(comm, settings.problem)) return fnls::ExitCode::done;
  if (settings.states.modes > 0) return fnls::run_modes(comm, settings);
  if (settings.states.stationary || (settings.restart && settings.restart->header.of_states))
    return fnls::run_states(comm, settings);
  if (settings.ground_state) return fnls::run_ground_state(comm, settings);
  if (settings.accuracy.goal > 0) return fnls::run_to_accuracy(comm, settings);
  return fnls::run_and_record(comm, settings, fnls::Claims(comm, settings));
}

}  // namespace

int main(int argc, char** argv) { return fnls::run_process(argc, argv, run); }
