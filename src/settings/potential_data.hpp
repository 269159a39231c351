// V from -potential and -potential_file.
#pragma once

#include "formula/expression.hpp"
#include "settings/settings.hpp"

namespace fnls {

/// The sum of the formula and the settings' file; empty if there is neither.
std::function<Complex(const Point&, double)> potential_of(const Settings& settings,
                                                          const std::optional<Expression>& formula);

/// Collective. The file's values on a grid. Where it has no coordinates, it lies on the axes `own`.
LoadedFields load_potential(const FileChoice& file, const Grid& grid, const std::vector<Axis>& own);

/// Collective. Of the file's bytes, in hexadecimal.
std::string checksum_of(MPI_Comm comm, const FileChoice& file);

}  // namespace fnls
