// The kinds of run, and the analyses that options add to the end of a time run. Everything here is collective.
#pragma once

#include "run/set_up.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// An analysis of the caller's, which may take further runs.
using RunCheck = std::function<void(const Trials& trials, const TrialResult& run, OutputFile& output)>;

ExitCode run_and_record(MPI_Comm comm, const Settings& settings, const Claims& claims, const RunCheck& check = {});
ExitCode run_to_accuracy(MPI_Comm comm, const Settings& settings);
ExitCode run_ground_state(MPI_Comm comm, const Settings& settings);
/// -stationary, and what -family and -stability add to it or to a ground state that has been found.
ExitCode run_states(MPI_Comm comm, const Settings& settings);
ExitCode go_on_from(Equation& equation, const Settings& settings, const StationaryState& state);
ExitCode run_modes(MPI_Comm comm, const Settings& settings);

/// survey(), for all of those.
MemoryNeeds survey_states(MPI_Comm comm, const Settings& settings);

/// For further runs from the settings' initial data.
Trials trials_of(MPI_Comm comm, const Settings& settings, std::size_t components, KeepGoing keep_going);

/// Before the run is set up: throws bad_input for what would make the analyses fail.
void try_analyses(Equation& equation, const Settings& settings, const Level& level);

/// Stores and prints the analyses' results. It may end the evolution, to make room. False if a signal or the wall time
/// has stopped them. The checkpoint for that case has been written, and is removed here unless the user wants it.
bool run_analyses(std::optional<Evolution>& evolution, const Settings& settings, OutputFile& output,
                  const RunCheck& check);

}  // namespace fnls
