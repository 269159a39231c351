#include "fourier/multipliers.hpp"

#include "fourier/complex_pair.hpp"

namespace fnls {

FNLS_VECTORISED void multiply_real(Index n, Complex* z, const double* lambda, double scale) {
  double* x = parts(z);
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double factor = scale * lambda[j];
    x[2 * j] *= factor;
    x[2 * j + 1] *= factor;
  }
}

FNLS_VECTORISED void divide_shifted(Index n, Complex* z, const double* lambda, double scale, Complex shift,
                                    Complex factor) {
  double* x = parts(z);
  const double shift_re = shift.real(), im = shift.imag(), factor_re = factor.real(), factor_im = factor.imag();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double re = shift_re + scale * lambda[j];
    const double inverse = 1 / (re * re + im * im);
    const double p = (factor_re * re + factor_im * im) * inverse, q = (factor_im * re - factor_re * im) * inverse;
    const double a = x[2 * j], b = x[2 * j + 1];
    x[2 * j] = a * p - b * q;
    x[2 * j + 1] = a * q + b * p;
  }
}

FNLS_VECTORISED void multiply(Index n, Complex* out, const Complex* a, const Complex* b) {
  for (Index j = 0; j < n; j += 2) store_pair(out + j, times(load_pair(a + j), load_pair(b + j)));
}

FNLS_VECTORISED void multiply_conjugate(Index n, Complex* out, const Complex* a, const Complex* b) {
  for (Index j = 0; j < n; j += 2) store_pair(out + j, times<true>(load_pair(a + j), load_pair(b + j)));
}

FNLS_VECTORISED void multiply_add(Index n, Complex* out, const Complex* a, const Complex* b, const Complex* c,
                                  const Complex* d) {
  for (Index j = 0; j < n; j += 2) {
    store_pair(out + j, times(load_pair(a + j), load_pair(b + j)) + times(load_pair(c + j), load_pair(d + j)));
  }
}

}  // namespace fnls
