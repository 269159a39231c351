// The root attributes that output and checkpoint files share.
#pragma once

#include "store/hdf5/writer.hpp"
#include "support/options.hpp"

namespace fnls {

inline constexpr Index format_version = 1;

std::string program_version();

/// The options one to a line, as the attribute `options` holds them. Throws bad_input if a value has a line break.
std::string spell_options(const std::vector<Option>& options);

/// Writes the attributes that describe the run. `options` are those in force.
void write_provenance(Hdf5Writer& file, const std::string& kind, const Problem& problem,
                      const std::vector<Option>& options);

/// Throws bad_input, naming the option, if a later version of fnls wrote the file.
void check_format(const Hdf5File& file, const std::string& option);

std::vector<Option> read_stored_options(const Hdf5File& file);

}  // namespace fnls
