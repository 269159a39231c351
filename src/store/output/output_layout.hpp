// Which of the objects in an output file are the run's, since its user may have added and deleted some.
#pragma once

#include "store/output/output_file.hpp"

namespace fnls {

/// The root attribute that holds the file's Ending.
inline constexpr const char* closed_name = "closed";
/// The groups whose results describe the end of the run.
inline constexpr std::array result_groups{"spectra", "error_check", "thresholds"};

/// It is there, and as fnls makes its datasets.
bool is_own_dataset(const Hdf5File& file, const std::string& name);
/// Those with a row for each snapshot.
std::vector<std::string> snapshot_datasets(std::size_t components);
/// Those with a row for each step, as far as the file still has them.
std::vector<std::string> diagnostics_in(const Hdf5File& file);
/// The names of the objects and their attributes, less those that a run itself adds and deletes.
std::string contents_of(const Hdf5File& file);

}  // namespace fnls
