#pragma once

#include "scan/scan_request.hpp"

namespace fnls {

/// Collective. Does the runs that are left of a scan, in groups of ranks that each take the next run when they are
/// free. Returns `stopped` if a signal or the wall time has come first. Throws at the end if any run has failed.
ExitCode run_scan(MPI_Comm comm, const CommandLine& line, const ProblemExtension& extend);

}  // namespace fnls
