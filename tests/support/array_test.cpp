#include "support/array.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>

namespace fnls {
namespace {

TEST(SerialArray, ClearingZeroesItsRangeAndNothingElse) {
  constexpr std::size_t size = 1 << 18;
  for (const int kind : {MAP_PRIVATE, MAP_SHARED}) {  // Dropping shared pages does not zero them.
    auto* memory = static_cast<char*>(mmap(nullptr, size, PROT_READ | PROT_WRITE, kind | MAP_ANONYMOUS, -1, 0));
    ASSERT_NE(memory, MAP_FAILED);
    for (const Index first : {0, 8, 4096, 5000}) {
      for (const Index count : {0, 1, 4096, 8191, 200000}) {
        std::fill_n(memory, size, 1);
        clear_lazily(memory + first, count);
        EXPECT_EQ(std::count(memory + first, memory + first + count, 0), count);
        EXPECT_EQ(std::count(memory, memory + size, 0), count);
      }
    }
    munmap(memory, size);
  }
}

}  // namespace
}  // namespace fnls
