// V from -potential and -potential_file.
#pragma once

#include "settings/settings.hpp"

namespace fnls {

/// Returns the sum of the settings' file and a potential from a FormulaReader, either of which may be missing.
decltype(Problem::potential) with_potential_file(const Settings& settings, decltype(Problem::potential) formula);

/// Collective. Returns the file's values on a grid. A file without coordinates is taken to lie on the axes `own`.
LoadedFields load_potential(const FileChoice& file, const Grid& grid, const std::vector<Axis>& own);

/// Collective. Returns a checksum of the file's bytes, in hexadecimal.
std::string checksum_of(MPI_Comm comm, const FileChoice& file);

}  // namespace fnls
