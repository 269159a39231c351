// -family_parameter: the constant that a family varies.
#pragma once

#include "options/command_line.hpp"
#include "options/schema.hpp"

namespace fnls {

/// Returns the option that gives a parameter a value, in a run with this -let.
Option option_that_sets(const std::string& name, double value, const std::string& let);

/// Completes the settings' Parameter, if they name one. Their equation must be complete, but not yet extended. The
/// Parameter then makes each problem by reading the equation's options again, with another value for its name, and by
/// passing the result to `extend` if that is given.
///
/// Throws bad_input for a name that the equation does not use, or one that the grid, μ or the mass depends on.
void complete_parameter(Settings& settings, const LooseValues& loose, const ProblemExtension& extend);

}  // namespace fnls
