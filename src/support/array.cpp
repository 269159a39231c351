#include "support/array.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace fnls {

void* allocate_aligned(std::size_t bytes) {
  void* data = nullptr;
  if (posix_memalign(&data, 64, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // The transforms stride across whole arrays, which misses the TLB on small pages.
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  const std::size_t lead = (huge_page - reinterpret_cast<std::uintptr_t>(data) % huge_page) % huge_page;
  if (bytes >= lead + huge_page) {
    madvise(static_cast<char*>(data) + lead, (bytes - lead) / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
  return data;
}

}  // namespace fnls
