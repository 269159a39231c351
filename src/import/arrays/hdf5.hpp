// Data in HDF5 files. Serial; failures are bad input.
#pragma once

#include "import/arrays/stored_array.hpp"

namespace fnls {

/// Lists the datasets of all groups by their paths, and the attributes that hold numbers. Gives nothing if the file is
/// not HDF5. MATLAB's arrays get the shapes that it shows, and a record gives an array for each of its members.
std::optional<std::vector<StoredArray>> hdf5_arrays(const std::string& path);

}  // namespace fnls
