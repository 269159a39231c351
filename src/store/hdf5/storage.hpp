// Where a dataset's values lie in its file. These functions are local to a rank.
#pragma once

#include "store/hdf5/file.hpp"

namespace fnls {

struct ByteRange {
  Index offset, length;
};

/// The little-endian number of `length` bytes that starts at `at`.
Index number_at(const std::string& bytes, std::size_t at, std::size_t length = 8);

struct Storage {
  /// The chunks in the order of the rows. A dataset without chunks has one stretch.
  std::vector<ByteRange> chunks;
  /// The lowest nodes of the chunks' index, each with the number of chunks up to its last.
  std::vector<std::pair<ByteRange, std::size_t>> leaves;
};
/// Finds where a dataset lies. The file must be flushed.
Storage storage_of(const Hdf5File& file, const std::string& name);
/// The space that HDF5 has freed since the file was opened, and will use again.
std::vector<ByteRange> free_space(const Hdf5File& file);

// The following functions are for chunked datasets.

/// How many chunks hold the first rows.
Index chunks_of_rows(const Hdf5File& file, const std::string& name, hsize_t rows);
/// Up to 4 KiB from the start of a row along the first axis. `storage` is the dataset's.
ByteRange start_of_row(const Hdf5File& file, const std::string& name, const Storage& storage, hsize_t row);
/// The size of the chunks that more rows would add.
Index growth_in_bytes(const Hdf5File& file, const std::string& name, hsize_t rows);

}  // namespace fnls
