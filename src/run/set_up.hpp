#pragma once

#include <list>

#include "import/initial_file.hpp"
#include "run/settings.hpp"
#include "store/file_claim.hpp"

namespace fnls {

/// What every kind of run does first: the last checks on memory and paths, which it then holds. Collective.
struct Claims {
  Claims(MPI_Comm comm, const Settings& settings);

  std::list<FileClaim> files;
  bool mend_output = false;  ///< on rank 0: a restart goes on in a file that was left open
};

/// And next: the initial fields, the equation and the banner's first lines. Warnings are held until the caller releases
/// them. Collective.
struct SetUp {
  SetUp(MPI_Comm comm, const Settings& settings);

  /// After the last transform has been planned.
  void save_wisdom(const Settings& settings) const;

  std::vector<Field> initial;  ///< none in a restart
  std::unique_ptr<Equation> equation;
};

PlanEffort choose_effort(MPI_Comm comm, const Settings& settings, const TimeProblem& course);

/// Serial. Throws bad_input if a file that is to be written is also read, or written for another option, by any of its
/// names. Files that are only read may be the same, and so may logs.
void check_distinct(const std::vector<Option>& read, const std::vector<Option>& logs,
                    const std::vector<Option>& written);

/// Collective. The initial fields on a grid, from expressions or a file, and kicked.
LoadedFields initial_fields(const Settings& settings, const Grid& grid);

/// Collective. What the run takes for the settings' components. It has the solvers read their options.
MemoryNeeds survey(MPI_Comm comm, const Settings& settings);
/// Collective. Estimates the bytes that all ranks will need together, and throws bad_input if some node has not its
/// share of them.
double check_memory(MPI_Comm comm, const Settings& settings);

/// Collective. The bytes that this rank can still take, if the others on its node take as much.
double free_memory(MPI_Comm comm);

/// Collective. The sum of the ranks' largest resident sizes so far, in bytes.
double peak_memory(MPI_Comm comm);

/// "1.5 GB"
std::string in_bytes(double bytes);

}  // namespace fnls
