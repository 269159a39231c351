// -paths: a scan over the seed, whose runs are averaged.
#pragma once

#include "settings/settings.hpp"
#include "store/scan/scan_plan.hpp"

namespace fnls {

/// Reads -paths and -seed from PETSc's database, and returns the seed of each path. Throws bad_input.
ScanPlan read_paths_plan();

/// Throws bad_input unless runs with these settings have noise, and all have their rows at the same times.
void check_paths_settings(const Settings& settings);

}  // namespace fnls
