// -scan: the values that it lists, and the options that give a run its own.
#pragma once

#include "settings/settings.hpp"
#include "store/scan/scan_plan.hpp"

namespace fnls {

/// Every run has files of its own in one folder, and the scan's file is written anew as they end.
inline constexpr Index most_runs = 100'000;

/// Reads -scan. `given` must be the options in PETSc's database. Throws bad_input.
ScanPlan read_scan_plan(const std::vector<Option>& given);

/// Returns the options of one run. They are the given ones but for the scan's own, with the run's values.
std::vector<Option> options_of_run(const std::vector<Option>& given, const ScanPlan& plan, Index run);

/// Throws bad_input if a scanned name plays no part in the settings of a run.
void refuse_idle_names(const ScanPlan& plan, const Settings& settings);

}  // namespace fnls
