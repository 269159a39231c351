// The checkpoint of a search for a state (docs/file-format.md). The readers of checkpoint.hpp read it too.
#pragma once

#include "states/minimise/search.hpp"
#include "store/checkpoint/checkpoint.hpp"

namespace fnls {

/// Collective. A search writes its output file last, and so must remember whether it may replace what lies there.
void write_search_checkpoint(const std::string& path, const Equation& equation, GroundStateSearch& search,
                             const std::vector<Option>& options, const std::string& output_path, bool replaces_output);
/// The same for a search that can only start again, from its guess.
void write_guess_checkpoint(const std::string& path, const Equation& equation, const Level& guess,
                            const std::vector<Option>& options, const std::string& output_path, bool replaces_output);
bool replaces_output(const State& state);

/// Serial. Whether this is a whole output file of that state.
bool holds_ground_state(const std::string& path, const StationaryState& state);

}  // namespace fnls
