// The options that say, together, how a run goes through time.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// Chooses the scheme and the step control that the given options imply.
void complete_scheme(Settings& settings);
/// Notes what the options leave for -accuracy to choose.
void complete_accuracy(Settings& settings, bool grid_named);
/// Fixes the step, the end of the run and its snapshots.
void complete_schedule(Settings& settings, const LooseValues& loose);

/// What to do if fixed steps do not divide the final time.
enum class FinalTimeRule { refuse, shorten_steps, step_over };
/// Reads -ts_exact_final_time.
FinalTimeRule final_time_rule();

}  // namespace fnls
