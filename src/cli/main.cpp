#include "driver/driver.hpp"
#include "driver/process.hpp"
#include "options/command_line.hpp"
#include "settings/fft_plans.hpp"
#include "settings/memory.hpp"
#include "tasks/first_task.hpp"

namespace {

fnls::ExitCode run(const std::vector<std::string>& words) {
  const fnls::CommandLine line = fnls::start_petsc(words);
  MPI_Comm comm = PETSC_COMM_WORLD;
  if (fnls::answer_questions(comm, line.given)) return fnls::ExitCode::done;

  const fnls::Settings settings = fnls::read_settings(comm, line);
  if (fnls::print_points(comm, settings.problem)) return fnls::ExitCode::done;
  fnls::check_memory(comm, settings);
  fnls::Driver driver(comm, settings);
  fnls::load_wisdom(comm, settings);
  std::unique_ptr<fnls::Task> task = fnls::make_first_task(driver.job(), settings);
  return driver.run_all(task);
}

}  // namespace

int main(int argc, char** argv) { return fnls::run_process(argc, argv, run); }
