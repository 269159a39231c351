#pragma once

#include <memory>
#include <vector>

#include "fnls/problem.hpp"
#include "support/ranks.hpp"

namespace fnls {

/// Zeroed memory that the ranks of one node all map, with a part for each. Linux only.
///
/// MPI's own shared windows live in /dev/shm, which containers keep small, and cannot be refused gracefully. This
/// memory has no name and no such limit, and a killed run leaves nothing behind.
class SharedMemory {
 public:
  /// Collective. `bytes` is the size of this rank's part. Returns null on all ranks if the system refuses any part.
  static std::unique_ptr<SharedMemory> make(MPI_Comm node, Index bytes);
  SharedMemory(const SharedMemory&) = delete;
  ~SharedMemory();

  void* part(int rank) const { return start_ + offsets_[rank]; }

 private:
  SharedMemory() = default;
  bool map(int file, int rank);

  char* start_ = nullptr;
  std::vector<Index> offsets_;  ///< where each rank's part starts, and then where the last one ends
};

}  // namespace fnls
