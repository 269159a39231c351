#pragma once

#include "app/settings.hpp"
#include "fnls/error.hpp"

namespace fnls {

/// Collective.
ExitCode run_ground_state(MPI_Comm comm, const Settings& settings);

}  // namespace fnls
