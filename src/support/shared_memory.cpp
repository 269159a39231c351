#include "support/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include "support/array.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// The memory counts as a file, and all of it against each rank's address space.
bool within_limits() {
  rlimit file{}, space{};
  return getrlimit(RLIMIT_FSIZE, &file) == 0 && file.rlim_cur == RLIM_INFINITY && getrlimit(RLIMIT_AS, &space) == 0 &&
         space.rlim_cur == RLIM_INFINITY;
}

/// Collective. A descriptor of one anonymous file, or -1. Rank 0 must keep its own open until the others have theirs.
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
  // To a rank in a container of its own, that path may lead elsewhere.
  const std::string path = text("/proc/", address[0], "/fd/", address[1]);
  const bool same = stat(path.c_str(), &status) == 0 && status.st_dev == address[2] && status.st_ino == address[3];
  if (same) return open(path.c_str(), O_RDWR | O_CLOEXEC);
#endif
  return -1;
}

/// So that a lack of memory shows now and not as a signal later, and the pages lie near the rank that owns them.
bool claim([[maybe_unused]] int file, [[maybe_unused]] std::size_t first, [[maybe_unused]] std::size_t bytes) {
  int error = EINTR;
#ifdef MFD_CLOEXEC
  while (error == EINTR) error = posix_fallocate(file, static_cast<off_t>(first), static_cast<off_t>(bytes));
#endif
  return error == 0;
}

}  // namespace

std::unique_ptr<SharedMemory> SharedMemory::make(MPI_Comm node, std::size_t bytes_a_rank) {
  std::unique_ptr<SharedMemory> memory(new SharedMemory);
  memory->part_bytes_ = round_up(static_cast<Index>(bytes_a_rank), sysconf(_SC_PAGESIZE));
  const int file = common_file(node);
  const bool refused =
      on_any_rank(node, file < 0 || !within_limits() || !memory->map(file, rank_of(node), rank_count(node)));
  if (file >= 0) close(file);
  return refused ? nullptr : std::move(memory);
}

bool SharedMemory::map(int file, int rank, int ranks) {
  if (!claim(file, rank * part_bytes_, part_bytes_)) return false;
  void* start = mmap(nullptr, ranks * part_bytes_, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (start == MAP_FAILED) return false;
  start_ = static_cast<char*>(start);
  bytes_ = ranks * part_bytes_;
  prefer_huge_pages(start_, bytes_);
  return true;
}

SharedMemory::~SharedMemory() {
  if (start_ != nullptr) munmap(start_, bytes_);
}

}  // namespace fnls
