#pragma once

#include <cstdint>

namespace fnls {

/// Hashes a word together with its position, by the constants and shifts of SplitMix64. The checksums of checkpoints
/// depend on it, so it must never change.
inline std::uint64_t mixed(std::uint64_t word, std::uint64_t position) {
  std::uint64_t z = word + (position + 1) * 0x9E3779B97F4A7C15U;
  z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31U);
}

}  // namespace fnls
