// Whether, and from which row, a restart goes on in an output file. Serial; failures are bad input.
#pragma once

#include "store/checkpoint/checkpoint.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// How the file was left. An open one needs the checkpoint's image restored. Throws if the file is not the
/// checkpoint's, or if going on would lose more than the steps before a kill or a failure and `overwrite` is not set.
/// `abandoned` tells that a killed job has left its lock file.
Ending check_resumable(const std::string& path, const CheckpointHeader& checkpoint, bool overwrite, bool abandoned);

/// Collective. Mends the file if need be. Returns the rows that it had at the checkpoint, and on rank 0 a new image.
std::pair<OutputFile::Rows, OutputImage> prepare_resumption(MPI_Comm comm, const std::string& path,
                                                            const CheckpointHeader& checkpoint, bool mend);

}  // namespace fnls
