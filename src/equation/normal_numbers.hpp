#pragma once

#include <cstdint>

#include "support/standard.hpp"

namespace fnls {

/// Writes a standard normal number for each of `count` keys. It depends on that key and on the stream alone, so any
/// rank can draw any of them, in any order. The keys and the stream must be hashes themselves.
void draw_normal_numbers(Index count, const std::uint64_t* keys, std::uint64_t stream, double* numbers);

}  // namespace fnls
