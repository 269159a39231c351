// How a SavedState lies in a checkpoint file: each value is an attribute, and each list of fields is a dataset with a
// checksum. Everything here is collective.
#pragma once

#include "store/hdf5/writer.hpp"
#include "support/archive.hpp"

namespace fnls {

/// Writes all that `transfer` saves. The fields go to the file one by one, without a copy.
void write_saved_state(Hdf5Writer& file, const std::function<void(Archive&)>& transfer);

/// Reads the values at once. The fields are read when they are loaded, and that throws bad_input if they are corrupt or
/// lie on another grid.
SavedState read_saved_state(MPI_Comm comm, const std::string& path);

}  // namespace fnls
