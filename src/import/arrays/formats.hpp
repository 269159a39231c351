// The arrays in files of NumPy and MATLAB. Listing them reads their headers alone.
#pragma once

#include "import/arrays/bytes.hpp"

namespace fnls {

// Each function gives nothing if the file is of another format.

/// Lists a .npy file. A record array gives an array for each of its fields.
std::optional<std::vector<StoredArray>> npy_arrays(Bytes& file);
/// Lists a .npz file, stored or deflated.
std::optional<std::vector<StoredArray>> npz_arrays(Bytes& file);
/// Lists a .mat file of versions 5 to 7; version 7.3 is HDF5. The field f of a struct s is named s/f.
std::optional<std::vector<StoredArray>> mat_arrays(Bytes& file);

}  // namespace fnls
