#pragma once

#include "grid/grid.hpp"

namespace fnls {

/// The factors that join transforms of length n along P interleaved lines, and of length P across them, into one of
/// length N = nP: exp(-2πi l (k + shift) / N) for line l and wavenumber k. They are stored as a product of two small
/// tables. A skew transform has shift ½, and diagonalises skew-circulants.
struct Twiddles {
  Twiddles(const Grid& grid, Index line_length, bool skew);

  Field of_block;  ///< [line][block]: the factor of the block's first wavenumber, less the shift
  Field in_block;  ///< [line][tile_width]
  Field twist;     ///< skew only: exp(-πi m / n) along a line, up to the end of the last tile
  Field untwist;   ///< its conjugate
};

}  // namespace fnls
