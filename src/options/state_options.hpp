// The kinds of run, and the checks between the options of those that are not in time.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// "-ground_state", "-stationary" or "-modes"; empty for a run in time. Throws bad_input if the options contradict each
/// other or the checkpoint.
std::string kind_of_run(const std::optional<Restart>& restart);
/// The entries that this kind of run reads. Throws for a given option that it refuses.
std::vector<OptionEntry> entries_in_use(const std::vector<OptionGroup>& schema, const std::string& kind);

/// Once the options have been read, and once the equation is complete.
void complete_states(Settings& settings, const std::string& kind);
void check_states(const Settings& settings, const std::string& kind);

}  // namespace fnls
