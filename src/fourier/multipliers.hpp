// Pointwise products on a row of a spectrum.
#pragma once

#include "support/array.hpp"

namespace fnls {

/// z *= scale · λ
void multiply_real(Index n, Complex* z, const double* lambda, double scale);
/// z *= factor / (shift + scale · λ)
void divide_shifted(Index n, Complex* z, const double* lambda, double scale, Complex shift, Complex factor);

/// to = factor · exp(-i · time · rate) · from. `to` may be `from`.
void turn_phase(Index n, const Complex* from, const double* rate, double time, double factor, Complex* to);

/// excess = exp(time · rate) - 1
void growth_over(Index n, const double* rate, double time, double* excess);
/// to = (1 + excess) · from. `to` may be `from`.
void grow(Index n, const Complex* from, const double* excess, Complex* to);

/// z *= a, where only the first `kept` of a are stored, and a_j is a_(n - j) beyond them.
void multiply_even(Index n, Complex* z, const Complex* a, Index kept);

// The next three functions may run on to the end of the last tile, for which the rows of a BatchFft have room.
/// z *= a
void multiply(Index n, Complex* z, const Complex* a);
/// w = z · b, and z *= a
void multiply_twice(Index n, Complex* z, const Complex* a, Complex* w, const Complex* b);
/// z = z · a + w · b
void multiply_add(Index n, Complex* z, const Complex* a, const Complex* w, const Complex* b);

}  // namespace fnls
