#include "grid/sizes.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fnls {

Index quick_length(Index n) {
  // FFTW's vector code wants even factors. A factor of 3 doubles the time of a plan that is estimated, not measured.
  const Index unit = n > 256 ? 8 : n > 16 ? 4 : 1;
  Index best = std::numeric_limits<Index>::max();
  for (Index fives = unit; fives < 5 * n; fives *= 5) {
    for (Index length : {fives, 7 * fives}) {
      while (length < n) length *= 2;
      best = std::min(best, length);
    }
  }
  return best;
}

Index circulant_order(Index points) {
  Index rest = points;
  for (const Index prime : {2, 3, 5, 7}) {
    while (rest % prime == 0) rest /= prime;
  }
  return rest == 1 ? points : quick_length(points);
}

Index middle_divisor(Index n) {
  auto divisor = static_cast<Index>(std::sqrt(static_cast<double>(n)));
  while (n % divisor != 0) --divisor;
  return divisor;
}

}  // namespace fnls
