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

/// Changes the problem that the options describe, before its scheme and its order are chosen.
using ProblemExtension = std::function<void(Problem&)>;

/// Collective. Reads the options by the schema, with those that a checkpoint carries over, and checks them against each
/// other. Throws bad_input.
Settings read_settings(MPI_Comm comm, const CommandLine& line, const ProblemExtension& extend = {});

/// Collective. With -print_points, prints lines such as "x 0.25" for each axis in turn, and returns true.
bool print_points(MPI_Comm comm, const Problem& problem);

}  // namespace fnls
