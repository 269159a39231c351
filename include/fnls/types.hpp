#pragma once

#include <array>
#include <complex>
#include <cstdint>

namespace fnls {

using Complex = std::complex<double>;
using Index = std::int64_t;
/// x, y, z; the axes that a grid lacks are 0.
using Point = std::array<double, 3>;

}  // namespace fnls
