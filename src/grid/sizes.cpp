#include "grid/sizes.hpp"

#include <limits>

#include "support/array.hpp"

namespace fnls {
namespace {

Index odd_part(Index n) {
  while (n % 2 == 0) n /= 2;
  return n;
}

/// FFTW's vector code wants even factors, but a short length cannot afford as many of them.
Index even_factor(Index n) {
  if (n > 256) return 8;
  return n > 16 ? 4 : 1;
}

/// The odd parts of quick lengths. A factor of 3 or 125 would double the time of a plan that is only estimated.
constexpr std::array<Index, 6> quick_odd_parts{1, 5, 7, 25, 35, 175};

}  // namespace

Index quick_length(Index n) {
  Index best = std::numeric_limits<Index>::max();
  for (const Index odd : quick_odd_parts) {
    Index length = even_factor(n) * odd;
    while (length < n) length *= 2;
    best = std::min(best, length);
  }
  return best;
}

Index quick_length(Index n, Index lines) { return lines * quick_length(divide_up(n, lines)); }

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
  const Index partner = n / divisor;
  return partner <= 2 * divisor && odd_part(partner) < odd_part(divisor) ? partner : divisor;
}

}  // namespace fnls
