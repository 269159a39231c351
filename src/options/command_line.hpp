// From the words of the command line to the settings of a run, in the order of the calls.
#pragma once

#include "import/text/options_file.hpp"
#include "settings/settings.hpp"

namespace fnls {

struct CommandLine {
  /// Every option, the environment's included, with names in lower case and no repeats.
  std::vector<Option> given;
  /// The options files that were read, at any depth, and the ones among them that held no option.
  std::vector<Option> files, empty_files;
};

/// Collective. Reads the command line and its options files, more strictly than PETSc would, and initialises PETSc with
/// them.
CommandLine start_petsc(const std::vector<std::string>& words);

/// Collective. Prints -help or -version, and returns true, if either was given.
bool answer_questions(MPI_Comm comm, const std::vector<Option>& given);

/// Collective. Reads the options by the schema, with those that a checkpoint carries over, and checks them against each
/// other. Throws bad_input.
Settings read_settings(MPI_Comm comm, const CommandLine& line);

/// Collective. With -print_points, prints lines such as "x 0.25" for each axis in turn, and returns true.
bool print_points(MPI_Comm comm, const Problem& problem);

/// Collective. With -restart, reads the checkpoint's header, and appends the options that it keeps to those given.
std::optional<Restart> begin_restart(MPI_Comm comm, std::vector<Option>& given);

/// Throws bad_input, naming the option, if the settings contradict their checkpoint.
void check_restart(const Settings& settings);

}  // namespace fnls
