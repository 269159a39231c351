// What the runs that are not in time share: their goals, and what they store of a state. All is collective.
#pragma once

#include "settings/settings.hpp"
#include "states/newton/newton.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// From the goal to the family's end, or to itself. Throws bad_input if the values do not suit the equation.
Path path_for(const Settings& settings, const Equation& equation);

/// With its record and its residual.
StationaryState measured(Linearisation& linear, const StateVector& state);

/// These describe the last snapshot.
void write_single_state(OutputFile& output, const Equation& equation, const StationaryState& state,
                        const std::vector<Observed>& observed);
void write_observed(OutputFile& output, const std::vector<Observed>& observed);

}  // namespace fnls
