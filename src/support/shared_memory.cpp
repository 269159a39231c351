#include "support/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <numeric>

#include "support/array.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// Says whether file sizes and the address space are unlimited. Shared memory counts as a file, and all of it counts
/// against each rank's address space.
bool within_limits() {
  rlimit file{}, space{};
  return getrlimit(RLIMIT_FSIZE, &file) == 0 && file.rlim_cur == RLIM_INFINITY && getrlimit(RLIMIT_AS, &space) == 0 &&
         space.rlim_cur == RLIM_INFINITY;
}

/// Collective. Opens one anonymous file on all ranks, and returns this rank's descriptor or -1. Rank 0 must keep its
/// descriptor open until the others have theirs.
int common_file([[maybe_unused]] MPI_Comm node) {
#ifdef MFD_CLOEXEC
  const bool first = rank_of(node) == 0;
  const int own = first ? memfd_create("fnls", MFD_CLOEXEC) : -1;
  struct stat status {};
  if (own >= 0) fstat(own, &status);
  std::array<std::uint64_t, 4> address{static_cast<std::uint64_t>(getpid()), static_cast<std::uint64_t>(own),
                                       status.st_dev, status.st_ino};
  MPI_Bcast(address.data(), 4, MPI_UINT64_T, 0, node);
  if (first) return own;
  const auto [process, descriptor, device, inode] = address;
  // For a rank in a container of its own, this path may lead to another file.
  const std::string path = text("/proc/", process, "/fd/", descriptor);
  const bool same = stat(path.c_str(), &status) == 0 && status.st_dev == device && status.st_ino == inode;
  if (same) return open(path.c_str(), O_RDWR | O_CLOEXEC);
#endif
  return -1;
}

/// Allocates a range of the file now, so that its pages lie near the rank that owns them. It goes in small pieces,
/// because a signal undoes a whole call.
bool claim([[maybe_unused]] int file, Index first, Index end) {
  constexpr Index piece = 1 << 21;
  int error = 0;
  for (; first < end && error == 0; first += piece) {
    error = EINTR;
#ifdef MFD_CLOEXEC
    while (error == EINTR) error = posix_fallocate(file, first, std::min(piece, end - first));
#endif
  }
  return error == 0;
}

}  // namespace

std::unique_ptr<SharedMemory> SharedMemory::make(MPI_Comm node, Index bytes) {
  std::unique_ptr<SharedMemory> memory(new SharedMemory);
  std::vector<Index>& offsets = memory->offsets_;
  offsets.resize(rank_count(node) + 1);
  const Index mine = round_up(bytes, sysconf(_SC_PAGESIZE));
  MPI_Allgather(&mine, 1, MPI_INT64_T, &offsets[1], 1, MPI_INT64_T, node);
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  const int file = common_file(node);
  const bool mapped = file >= 0 && within_limits() && memory->map(file, rank_of(node));
  const bool refused = on_any_rank(node, !mapped);
  if (file >= 0) close(file);
  return refused ? nullptr : std::move(memory);
}

bool SharedMemory::map(int file, int rank) {
  if (!claim(file, offsets_[rank], offsets_[rank + 1])) return false;
  void* start = mmap(nullptr, offsets_.back(), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (start != MAP_FAILED) start_ = static_cast<char*>(start);
  return start_ != nullptr;
}

SharedMemory::~SharedMemory() {
  if (start_ != nullptr) munmap(start_, offsets_.back());
}

}  // namespace fnls
