// Pointwise products on a row of a spectrum. The templates exist for float and double.
#pragma once

#include "support/array.hpp"

namespace fnls {

/// z *= scale · λ
void multiply_real(Index n, Complex* z, const double* lambda, double scale);
/// z *= factor / (shift + scale · λ)
void divide_shifted(Index n, Complex* z, const double* lambda, double scale, Complex shift, Complex factor);

/// excess = exp(time · rate) - 1
void growth_over(Index n, const double* rate, double time, double* excess);
/// to = (1 + excess) · from. `to` may be `from`.
template <class Real>
void grow(Index n, const std::complex<Real>* from, const double* excess, std::complex<Real>* to);

/// Returns Σ|z|².
template <class Real>
double sum_of_squares(Index n, const std::complex<Real>* z);

/// z *= a, where only the first `kept` of a are stored, and a_j is a_(n - j) beyond them.
template <class Real>
void multiply_even(Index n, std::complex<Real>* z, const std::complex<Real>* a, Index kept);

// The next three functions may run on to the end of the last cache line, for which the rows of a BatchFft have room.
/// z *= a
template <class Real>
void multiply(Index n, std::complex<Real>* z, const std::complex<Real>* a);
/// w = z · b, and z *= a
void multiply_twice(Index n, Complex* z, const Complex* a, Complex* w, const Complex* b);
/// z = z · a + w · b
void multiply_add(Index n, Complex* z, const Complex* a, const Complex* w, const Complex* b);

}  // namespace fnls
