// The options by which a user studies a method: -convergence, -store_system and -store_residuals.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// Reads time|space|both[,LEVELS].
Value convergence_value(ConvergenceStudy& study);

/// Returns the -ksp_rtol that -convergence brings with it, if the usual one would hide the scheme's order and the user
/// has given none.
std::optional<Option> tolerance_for_convergence(const Settings& settings);

/// Throws bad_input if the run in time cannot serve these options. Its scheme and its schedule must be complete.
void check_laboratory_options(const Settings& settings);

}  // namespace fnls
