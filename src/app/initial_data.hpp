#pragma once

#include "app/settings.hpp"
#include "io/initial_file.hpp"

namespace fnls {

/// Collective. The initial fields on a grid, from expressions or a file, and kicked.
LoadedFields initial_fields(const Settings& settings, const Grid& grid);

/// A state from an earlier run is seldom meant for another equation: warns where a default has replaced its value.
void warn_about_origin(const Settings& settings, Notices& notices);

}  // namespace fnls
