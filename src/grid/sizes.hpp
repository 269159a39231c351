// Lengths that suit the FFT.
#pragma once

#include "fnls/problem.hpp"

namespace fnls {

/// A length of at least n that transforms quickly, and is at most 15% larger unless n is small.
Index quick_length(Index n);

/// The order of the circulants for M points: M itself if it has no prime factor above 7, else a quick length.
Index circulant_order(Index points);

/// The largest divisor of n that is at most √n.
Index middle_divisor(Index n);

}  // namespace fnls
