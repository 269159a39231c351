// Pointwise products on a row of a spectrum.
#pragma once

#include "support/array.hpp"

namespace fnls {

/// z *= scale · λ
void multiply_real(Index n, Complex* z, const double* lambda, double scale);
/// z *= factor / (shift + scale · λ)
void divide_shifted(Index n, Complex* z, const double* lambda, double scale, Complex shift, Complex factor);

// These three round n up to an even number, for which the rows have room. `out` may be `a`.
/// out = a · b
void multiply(Index n, Complex* out, const Complex* a, const Complex* b);
/// out = a · conj(b)
void multiply_conjugate(Index n, Complex* out, const Complex* a, const Complex* b);
/// out = a · b + c · d
void multiply_add(Index n, Complex* out, const Complex* a, const Complex* b, const Complex* c, const Complex* d);

}  // namespace fnls
