// The arrays that hold fields, and what loops over them need.
#pragma once

#include <cstdlib>

// Compiles a hot loop for each instruction set and picks one at load time, so one binary suits a mixed cluster.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__INTEL_COMPILER) && __GNUC__ >= 12
#define FNLS_CLONES
#define FNLS_VECTORISED __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define FNLS_VECTORISED
#endif

#include "support/standard.hpp"

namespace fnls {

inline constexpr double pi = 3.14159265358979323846;
inline constexpr Complex imaginary_unit{0, 1};

/// Asks for huge pages, where the system grants them. Transforms stride across whole arrays, and so often miss the TLB.
void prefer_huge_pages(void* data, std::size_t bytes);
/// Zeroes memory from the heap, so that its pages take no room until they are written to.
void clear_lazily(void* data, std::size_t bytes);
/// Returns memory that is aligned to a cache line and prefers huge pages. Release it with std::free.
void* allocate_aligned(std::size_t bytes);

template <class T>
struct AlignedAllocator {
  using value_type = T;
  AlignedAllocator() = default;
  template <class U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}
  T* allocate(std::size_t count) { return static_cast<T*>(allocate_aligned(count * sizeof(T))); }
  void deallocate(T* data, std::size_t /*count*/) { std::free(data); }
  bool operator==(const AlignedAllocator& /*other*/) const { return true; }
  bool operator!=(const AlignedAllocator& /*other*/) const { return false; }
};

/// A rank's part of a complex or a real function on the grid.
using Field = std::vector<Complex, AlignedAllocator<Complex>>;
using Reals = std::vector<double, AlignedAllocator<double>>;

/// Views complex numbers as their real and imaginary parts in turn. Compilers vectorise loops over doubles, but seldom
/// loops over std::complex.
inline double* parts(Complex* z) { return reinterpret_cast<double*>(z); }
inline const double* parts(const Complex* z) { return reinterpret_cast<const double*>(z); }
/// Returns |z_j|² for an array that parts() gave.
inline double squared_modulus(const double* z, Index j) { return z[2 * j] * z[2 * j] + z[2 * j + 1] * z[2 * j + 1]; }

/// Calls loop(constant) with a flag as a compile-time constant, so that the loop is compiled for each case.
template <class Loop>
[[gnu::always_inline]] inline void for_case(bool flag, const Loop& loop) {
  if (flag) {
    loop(std::true_type());
  } else {
    loop(std::false_type());
  }
}

/// sum += factor · x
void add_scaled(Index n, double factor, const double* x, double* sum);
/// to = factor · x
void set_scaled(Index n, double factor, const double* x, double* to);
/// to = a · x + b · y
void set_sum(Index n, double a, const double* x, double b, const double* y, double* to);
double dot(Index n, const double* x, const double* y);

/// Cuts the indices 0 .. total - 1 into stretches of at most `size`, and calls visit(first, count) for each.
template <class Visit>
void in_stretches(Index total, Index size, const Visit& visit) {
  for (Index first = 0; first < total; first += size) visit(first, std::min(size, total - first));
}

inline Index divide_up(Index a, Index b) { return (a + b - 1) / b; }
inline Index round_up(Index a, Index multiple) { return divide_up(a, multiple) * multiple; }

}  // namespace fnls
