#include "fourier/multipliers.hpp"

#include "fourier/pack.hpp"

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
  const double shift_re = shift.real();
  const double im = shift.imag();
  const double factor_re = factor.real();
  const double factor_im = factor.imag();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double re = shift_re + scale * lambda[j];
    const double inverse = 1 / (re * re + im * im);
    const double p = (factor_re * re + factor_im * im) * inverse;
    const double q = (factor_im * re - factor_re * im) * inverse;
    const double a = x[2 * j], b = x[2 * j + 1];
    x[2 * j] = a * p - b * q;
    x[2 * j + 1] = a * q + b * p;
  }
}

namespace {

/// Ten terms of the series of exp(x) - 1 are exact to rounding up to |x| = 2^-3.
constexpr int growth_terms = 10;
constexpr int growth_reach_bits = 3;
constexpr double growth_reach = 1.0 / (1U << growth_reach_bits);
/// Beyond this exponent exp() overflows or vanishes anyway. The limit bounds the number of doublings.
constexpr double largest_exponent = 800;

/// The Taylor coefficients 1 / k!.
constexpr auto series = [] {
  std::array<double, growth_terms + 1> coefficients{1};
  for (int k = 1; k <= growth_terms; ++k) coefficients[k] = coefficients[k - 1] / k;
  return coefficients;
}();

}  // namespace

// This sums the series for a small fraction of the time. It then doubles the time as often as it takes, by
// exp(2x) - 1 = (exp(x) - 1)(exp(x) + 1).
FNLS_VECTORISED void growth_over(Index n, const double* rate, double time, double* excess) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Index j = 0; j < n; ++j) {
    excess[j] = std::clamp(time * rate[j], -largest_exponent, largest_exponent);
    largest = std::abs(excess[j]) > largest ? std::abs(excess[j]) : largest;
  }
  const int doublings = largest > growth_reach ? std::ilogb(largest) + 1 + growth_reach_bits : 0;
  const double fraction = std::ldexp(1.0, -doublings);
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double x = fraction * excess[j];
    double sum = 0;
#pragma GCC unroll 10
    for (int k = growth_terms; k >= 1; --k) sum = (sum + series[k]) * x;
    excess[j] = sum;
  }
  for (int k = 0; k < doublings; ++k) {
#pragma omp simd
    for (Index j = 0; j < n; ++j) excess[j] *= 2 + excess[j];
  }
}

template <class Real>
FNLS_VECTORISED void grow(Index n, const std::complex<Real>* from, const double* excess, std::complex<Real>* to) {
  const Real* in = parts(from);
  Real* out = parts(to);
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    out[2 * j] = static_cast<Real>(in[2 * j] * (1 + excess[j]));
    out[2 * j + 1] = static_cast<Real>(in[2 * j + 1] * (1 + excess[j]));
  }
}

template <class Real>
FNLS_VECTORISED double sum_of_squares(Index n, const std::complex<Real>* z) {
  const Real* x = parts(z);
  double sum = 0;
  // Several vectors of partial sums keep the additions from waiting for each other.
#pragma omp simd reduction(+ : sum) simdlen(32)
  for (Index j = 0; j < 2 * n; ++j) sum += static_cast<double>(x[j]) * x[j];
  return sum;
}

template <class Real>
FNLS_VECTORISED void multiply_even(Index n, std::complex<Real>* z, const std::complex<Real>* a, Index kept) {
  // The table seldom stays in cache. A row is too short for the hardware to see that the next ones follow it.
  constexpr Index rows_ahead = 4;
  const Index ahead = kept < n ? rows_ahead * kept : 0;
  with_packs<Real>([=](auto pack) {
    const auto multiply_one = [&](Index j, const std::complex<Real>& by) {
      z[j] = {z[j].real() * by.real() - z[j].imag() * by.imag(), z[j].real() * by.imag() + z[j].imag() * by.real()};
    };
    // First come the stored entries, a pack at a time, and then the single ones up to the middle of the row.
    Index j = 0;
    for (; j + pack.size <= kept; j += pack.size) {
      __builtin_prefetch(a + j + ahead, 0, 2);
      (pack.load(z + j) * pack.load(a + j)).store(z + j);
    }
    for (; 2 * j < n; ++j) multiply_one(j, a[j]);
    // The second half of the row takes the stored entries in reverse.
    for (; kept < n && j + pack.size <= n; j += pack.size)
      (pack.load(z + j) * pack.load(a + n - j - pack.size + 1).reversed()).store(z + j);
    for (; j < n; ++j) multiply_one(j, a[j < kept ? j : n - j]);
  });
}

template <class Real>
FNLS_VECTORISED void multiply(Index n, std::complex<Real>* z, const std::complex<Real>* a) {
  with_packs<Real>([=](auto pack) {
    for (Index j = 0; j < n; j += pack.size) (pack.load(z + j) * pack.load(a + j)).store(z + j);
  });
}

FNLS_VECTORISED void multiply_twice(Index n, Complex* z, const Complex* a, Complex* w, const Complex* b) {
  with_packs<double>([=](auto pack) {
    for (Index j = 0; j < n; j += pack.size) {
      const auto old = pack.load(z + j);
      (pack.load(a + j) * old).store(z + j);
      (pack.load(b + j) * old).store(w + j);
    }
  });
}

FNLS_VECTORISED void multiply_add(Index n, Complex* z, const Complex* a, const Complex* w, const Complex* b) {
  with_packs<double>([=](auto pack) {
    for (Index j = 0; j < n; j += pack.size) {
      (pack.load(z + j) * pack.load(a + j) + pack.load(w + j) * pack.load(b + j)).store(z + j);
    }
  });
}

template void grow(Index, const Complex*, const double*, Complex*);
template void grow(Index, const SingleComplex*, const double*, SingleComplex*);
template double sum_of_squares(Index, const Complex*);
template double sum_of_squares(Index, const SingleComplex*);
template void multiply_even(Index, Complex*, const Complex*, Index);
template void multiply_even(Index, SingleComplex*, const SingleComplex*, Index);
template void multiply(Index, Complex*, const Complex*);
template void multiply(Index, SingleComplex*, const SingleComplex*);

namespace {

bool processor_has_wide_vectors() {
#if defined(__AVX512F__)
  return true;
#elif defined(FNLS_CLONES) && !defined(FNLS_WITHOUT_AVX512)
  __builtin_cpu_init();
  return __builtin_cpu_supports("x86-64-v4") != 0;
#else
  return false;
#endif
}

}  // namespace

bool wide_packs = processor_has_wide_vectors();

}  // namespace fnls
