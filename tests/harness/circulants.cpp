#include "harness/circulants.hpp"

#include <cmath>

namespace fnls {
namespace {

Index wrapped_offset(const Grid& grid, Index row, Index column) {
  const MultiIndex p = multi_index(grid, row), q = multi_index(grid, column);
  MultiIndex offset{};
  for (int a = 0; a < grid.dimension(); ++a) offset[a] = (p[a] - q[a] + grid.axis(a).points) % grid.axis(a).points;
  return grid.natural(offset);
}

Matrix from_column(const Grid& grid, const Field& column) {
  return {grid.points(), [&](Index i, Index j) { return column[wrapped_offset(grid, i, j)]; }};
}

/// Returns the column of the nearest circulant in the Frobenius norm, which holds the means of the wrapped diagonals.
Field nearest_column(const Grid& grid, const Matrix& a) {
  Field column(a.n);
  for (Index k = 0; k < a.n * a.n; ++k)
    column[wrapped_offset(grid, k % a.n, k / a.n)] += a.entries[k] / static_cast<double>(a.n);
  return column;
}

/// Returns the weights of t_k and of t_{n-k} in the circulant's entry c_k.
std::array<double, 2> weights(const std::string& name, Index k, Index n) {
  const double angle = pi * k / (2.0 * n);
  if (k == 0) return {1, 0};
  if (name == "strang") return {2 * k < n ? 1.0 : 0.0, 2 * k > n ? 1.0 : 0.0};
  if (name == "rchan") return {1, 1};
  if (name == "dirichlet") return {k == n - 1 ? 0.5 : 1, k == 1 ? 0.5 : 1};
  if (name == "hann") return {std::pow(std::cos(angle), 2), std::pow(std::sin(angle), 2)};
  return {0.54 + 0.46 * std::cos(2 * angle), 0.54 - 0.46 * std::cos(2 * angle)};  // Hamming's window
}

}  // namespace

Matrix dense_circulant(const Grid& grid, const Matrix& t, const std::string& name) {
  if (name == "tchan") return from_column(grid, nearest_column(grid, t));
  if (name == "superoptimal") {
    return from_column(grid, solve(from_column(grid, nearest_column(grid, t)), nearest_column(grid, t * t)));
  }
  Field column(t.n);
  for (Index k = 0; k < t.n; ++k) {
    // Bit a of `sides` chooses between the entries k and n - k on the axis a.
    for (int sides = 0; sides < 1 << grid.dimension(); ++sides) {
      MultiIndex j = multi_index(grid, k);
      double weight = 1;
      for (int a = 0; a < grid.dimension(); ++a) {
        const int side = sides >> a & 1;
        weight *= weights(name, j[a], grid.axis(a).points)[side];
        if (side == 1) j[a] = grid.axis(a).points - j[a];
      }
      if (weight != 0) column[k] += weight * t(grid.natural(j), 0);
    }
  }
  return from_column(grid, column);
}

}  // namespace fnls
