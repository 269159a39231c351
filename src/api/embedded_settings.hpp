// The settings of a task that a program asks for through the library, instead of through options.
#pragma once

#include "fnls/computation.hpp"
#include "settings/settings.hpp"

namespace fnls {

/// Returns the settings that all kinds of computation share. Throws bad_input for a faulty problem.
Settings embedded_settings(const Problem& problem, const std::vector<Computation::InitialData>& initial);

/// Throws bad_input unless every function of the problem is known not to depend on t, as a search for states needs.
void require_steady_functions(const Problem& problem);

/// Collective. Adds the files, and the options by which they will describe the run. In a restart it reads the
/// checkpoint's header, and throws bad_input unless that is of one of the `tasks` and of this problem.
void add_files(MPI_Comm comm, const Files& files, const std::vector<std::string>& tasks, Settings& settings);

}  // namespace fnls
