// What the algebra of real formulas and that of complex fields share.
#pragma once

#include <cmath>
#include <cstddef>
#include <map>

namespace fnls {

inline bool is_whole(double number) { return number == std::round(number); }

/// Returns the product of two monomials, each of which maps the number of an atom to its exponent.
inline std::map<std::size_t, double> times(std::map<std::size_t, double> a, const std::map<std::size_t, double>& b) {
  for (const auto& [number, exponent] : b) {
    a[number] += exponent;
    if (a[number] == 0) a.erase(number);
  }
  return a;
}

}  // namespace fnls
