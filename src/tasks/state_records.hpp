// What the tasks that look for states share: their goals, and what they store of a state. Every call is collective.
#pragma once

#include "settings/settings.hpp"
#include "states/state_vector.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// Returns the path from the settings' goal to the end of their family. Without a family, or with one in a parameter,
/// it stays at the goal. Throws bad_input if the values do not suit the equation.
Path path_for(const Settings& settings, const Equation& equation);

/// Writes the rows of /observe that belong to the last snapshot.
void write_observed(OutputFile& output, const std::vector<Observed>& observed);
/// Writes /ground_state and /observe, for a file whose only snapshot is this state.
void write_single_state(OutputFile& output, const Equation& equation, const StationaryState& state,
                        const std::vector<Observed>& observed);

}  // namespace fnls
