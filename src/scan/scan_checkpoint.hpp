// The checkpoint of a scan. It holds the options, and never changes as the runs go on: their folder tells which are
// left. Every call with a communicator is collective.
#pragma once

#include "scan/scan_request.hpp"

namespace fnls {

/// Whether an option is about one job, such as -max_walltime or a monitor, and changes the result of no run.
bool belongs_to_job(const std::string& name);

/// Takes note of the input files. With -restart, it also replaces that option by the checkpoint's, and throws bad_input
/// if the given options or the input files contradict them.
void complete_from_checkpoint(MPI_Comm comm, ScanRequest& request);

/// Returns the options that the scan's files store.
std::vector<Option> options_to_store(const ScanRequest& request);

void write_scan_checkpoint(MPI_Comm comm, const ScanRequest& request);

}  // namespace fnls
