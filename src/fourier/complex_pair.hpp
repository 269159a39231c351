// Two complex numbers in one vector register. Compilers do poorly on interleaved complex products when left alone.
#pragma once

#include <cstring>

#include "fnls/problem.hpp"

namespace fnls {

// Its functions must be inlined even without optimisation: each instruction set passes it in its own way.
using ComplexPair = double __attribute__((vector_size(32)));

[[gnu::always_inline]] inline ComplexPair load_pair(const Complex* from) {
  ComplexPair pair;
  std::memcpy(&pair, from, sizeof pair);
  return pair;
}

[[gnu::always_inline]] inline void store_pair(Complex* to, ComplexPair pair) {
  std::memcpy(static_cast<void*>(to), &pair, sizeof pair);
}

[[gnu::always_inline]] inline ComplexPair twice(const Complex& z) {
  return ComplexPair{z.real(), z.imag(), z.real(), z.imag()};
}

/// a·b, or a·conj(b)
template <bool Conjugate = false>
[[gnu::always_inline]] inline ComplexPair times(ComplexPair a, ComplexPair b) {
  constexpr double sign = Conjugate ? -1 : 1;
  const ComplexPair turned = ComplexPair{a[1], a[0], a[3], a[2]} * ComplexPair{-sign, sign, -sign, sign};
  return a * ComplexPair{b[0], b[0], b[2], b[2]} + turned * ComplexPair{b[1], b[1], b[3], b[3]};
}

}  // namespace fnls
