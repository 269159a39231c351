#pragma once

#include "settings/settings.hpp"
#include "store/output/output_file.hpp"
#include "time/solve_log.hpp"

namespace fnls {

/// Collective. Stores what -store_system and -store_residuals ask for of a run's last solves. If the log has none, as
/// in a restart that had no step left to take, it warns of what the file lacks.
void write_solves(OutputFile& output, const SolveLog& log, Equation& equation, const Settings& settings);

}  // namespace fnls
