// What a run takes over from the earlier run whose output file is its -initial_file.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// Collective. Makes the earlier run's grid and box the defaults, and with -initial_equation its equation too. Returns
/// that run's options, unless its equation was taken over. `own_parts_in_code` is this run's value of `in_code_option`.
std::vector<Option> adopt_earlier_options(MPI_Comm comm, const std::string& own_parts_in_code);

/// Returns the options of the earlier run's equation that a default has replaced. A state is seldom of use for another
/// equation, so that deserves a warning.
std::vector<Option> forgotten_options(const std::vector<Option>& earlier, const std::vector<Option>& in_force,
                                      bool uses_noise);

}  // namespace fnls
