// The kinds of run, and the checks between the options of those that are not in time.
#pragma once

#include "options/schema.hpp"

namespace fnls {

enum class RunKind { in_time, ground_state, stationary, modes, bands };

/// Returns the kind of run that the given options ask for. Throws bad_input if they contradict each other or the
/// checkpoint, or if one of them is only for another kind.
RunKind read_kind(const std::optional<Restart>& restart);
RunKind kind_of(const Settings& settings);

/// Returns the entries that this kind of run reads.
std::vector<OptionEntry> entries_in_use(const std::vector<OptionGroup>& schema, RunKind kind);

/// Checks the masses or the chemical potentials of a search for a state, and chooses its tolerance.
void complete_goal(Settings& settings);
/// Throws bad_input if the complete equation has no states or modes of the kind that is asked for.
void check_states(const Settings& settings);

}  // namespace fnls
