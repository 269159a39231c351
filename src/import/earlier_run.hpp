// Initial data from an output file of fnls. Serial; failures are bad input.
#pragma once

#include "grid/samples.hpp"
#include "support/options.hpp"

namespace fnls {

/// The options of the run that wrote `path`; nothing unless it is an output file of fnls. `option` names the file.
std::optional<std::vector<Option>> options_of_output(const std::string& path,
                                                     const std::string& option = "-initial_file");

/// A snapshot of an output file, for a run in `dimension`. Negative numbers count from the end.
Samples snapshot_samples(const std::string& path, std::size_t dimension, Index snapshot);
/// Adds one of that snapshot's modes of stability, times `size` and the snapshot's norm.
void add_mode(Samples& samples, const std::string& path, Index snapshot, Index mode, double size);

/// Turns the value of -initial_snapshot into an index from 0. Throws unless the file, with `count` of them, has it.
Index snapshot_index(const std::string& path, Index snapshot, Index count);

}  // namespace fnls
