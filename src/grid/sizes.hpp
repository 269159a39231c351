// Lengths that suit the FFT.
#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Returns a length of at least n that transforms quickly, and is at most 15% larger unless n is small.
Index quick_length(Index n);

/// Returns a length of at least n that gives each of `lines` interleaved lines a length that transforms quickly.
Index quick_length(Index n, Index lines);

/// Returns the order of the circulants for M points: M itself if it has no prime factor above 7, else a quick length.
Index circulant_order(Index points);

/// Returns the divisor of n just below √n or the one just above, whichever transforms more quickly.
Index middle_divisor(Index n);

}  // namespace fnls
