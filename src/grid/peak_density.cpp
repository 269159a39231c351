#include "grid/peak_density.hpp"

namespace fnls {
namespace {

template <bool HasWeights>
FNLS_VECTORISED double largest_density(Index n, const double* u, const double* inverse_weights) {
  double peak = 0;
#pragma omp simd reduction(max : peak)
  for (Index j = 0; j < n; ++j) {
    const double density = HasWeights ? squared_modulus(u, j) * inverse_weights[j] : squared_modulus(u, j);
    peak = density > peak ? density : peak;
  }
  return peak;
}

}  // namespace

double peak_density_of(const Grid& grid, const Field& u) {
  if (grid.uniform()) return largest_density<false>(grid.local_points(), parts(u.data()), nullptr);
  return largest_density<true>(grid.local_points(), parts(u.data()), grid.inverse_weights());
}

}  // namespace fnls
