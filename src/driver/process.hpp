// The life of the program: MPI's start and end, signals, and how an error becomes one message and an exit code.
#pragma once

#include "fnls/error.hpp"
#include "support/ranks.hpp"

namespace fnls {

/// Runs `body` with the words of the command line, between the start and the end of MPI. Returns the exit code.
int run_process(int argc, char** argv, const std::function<ExitCode(const std::vector<std::string>&)>& body);

/// For a rank that has caught an error: true once all ranks have, false if the others do not come. Only after a true
/// may it make another collective call. Outside run_process() the answer is always true, as a program that uses the
/// library keeps the control of its own ranks.
bool all_ranks_failed();

/// While one of these lives, all_ranks_failed() is about these ranks and their new errors alone.
class FailureScope {
 public:
  /// Collective, and so is the destructor.
  explicit FailureScope(MPI_Comm comm);
  FailureScope(const FailureScope&) = delete;
  ~FailureScope();

 private:
  MPI_Comm outer_;
};

/// Prints the error and ends all ranks of the job. It is for a rank that the others have not joined in its failure.
[[noreturn]] void abort_job(const Error& error);

/// The signal that this rank has received, or 0. USR1, TERM and INT only set this flag; a second INT ends the process.
int stop_signal();
const char* signal_name(int signal);

}  // namespace fnls
