// The geometry of positions and wavenumbers.
#pragma once

#include <numeric>

#include "support/standard.hpp"

namespace fnls {

inline double distance(const Point& a, const Point& b) { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); }

inline double scalar_product(const Point& a, const Point& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace fnls
