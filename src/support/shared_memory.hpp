#pragma once

#include <cstddef>
#include <memory>

#include "support/ranks.hpp"

namespace fnls {

/// Zeroed memory that the ranks of one node all map, with a part for each. Linux only.
///
/// MPI's own shared windows live in /dev/shm, which containers keep small, and cannot be refused gracefully. This has
/// no name and no such limit, and a killed run leaves nothing behind.
class SharedMemory {
 public:
  /// Collective, with the same size on every rank. Null on all of them if the system refuses any.
  static std::unique_ptr<SharedMemory> make(MPI_Comm node, std::size_t bytes_a_rank);
  SharedMemory(const SharedMemory&) = delete;
  ~SharedMemory();

  void* part(int rank) const { return start_ + rank * part_bytes_; }

 private:
  SharedMemory() = default;
  bool map(int file, int rank, int ranks);

  char* start_ = nullptr;
  std::size_t part_bytes_ = 0, bytes_ = 0;
};

}  // namespace fnls
