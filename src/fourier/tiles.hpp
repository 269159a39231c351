#pragma once

#include "support/array.hpp"

namespace fnls {

/// Four complex numbers are a cache line.
inline constexpr Index tile_width = 4;

/// Rounds a count of complex numbers up to an odd number of cache lines. Rows that lie this far apart fall into
/// different cache sets.
inline Index odd_cache_lines(Index count) { return round_up(count, tile_width) | tile_width; }

/// The spectra of some lines, cut into blocks of `width` wavenumbers. A block holds those wavenumbers of every line
/// together, so it is one stretch of memory for the column transforms, and one entry of a transpose.
struct Tiles {
  Tiles(Complex* start, Index line_count, Index block_width)
      : data(start), lines(line_count), width(block_width), pitch(lines == 0 ? 0 : odd_cache_lines(lines * width)) {}

  Complex* block(Index b) const { return data + b * pitch; }
  /// Returns a view of the lines first .. first + count - 1 alone.
  Tiles part(Index first, Index count) const {
    Tiles some = *this;
    some.data += first * width;
    some.lines = count;
    return some;
  }

  Complex* data;
  Index lines;
  Index width;
  Index pitch;  ///< the distance between blocks
};

}  // namespace fnls
