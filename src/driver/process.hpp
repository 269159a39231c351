// The life of the program: MPI's start and end, signals, and how an error becomes one message and an exit code.
#pragma once

#include "fnls/error.hpp"
#include "support/standard.hpp"

namespace fnls {

/// Runs `body` with the words of the command line, between the start and the end of MPI. Returns the exit code.
int run_process(int argc, char** argv, const std::function<ExitCode(const std::vector<std::string>&)>& body);

/// For a rank that has caught an error: true once all ranks have, false if the others do not come. Only after a true
/// may it make another collective call. Outside run_process() the answer is always true, as a program that uses the
/// library keeps the control of its own ranks.
bool all_ranks_failed();

/// The signal that this rank has received, or 0. USR1, TERM and INT only set this flag; a second INT ends the process.
int stop_signal();
const char* signal_name(int signal);

}  // namespace fnls
