#pragma once

#include "settings/settings.hpp"

namespace fnls {

/// Collective. Returns the initial fields on any grid, from the settings' functions, formulas or file. They are kicked,
/// and cut to the problem's shape.
LoadedFields initial_fields(const Settings& settings, const Grid& grid);

}  // namespace fnls
