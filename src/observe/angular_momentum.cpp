// The current along an axis is Im(ū Du), with a central difference D. As D is skew, the neighbours behind a point add
// as much to a sum along that axis as those ahead of it. So only those ahead are read, with twice their weights.
#include "observe/angular_momentum.hpp"

namespace fnls {
namespace {

/// The difference reads this many cells to each side, which gives it the order 16.
constexpr Index reach = 8;
using LinesAhead = std::array<const Complex*, reach>;

/// Twice the weights of the difference. That of the neighbour m is 2 (-1)^{m+1} (8!)² / (m (8 - m)! (8 + m)!).
constexpr auto weights = [] {
  std::array<double, reach> all{};
  double signed_factorials = -2;
  for (Index m = 1; m <= reach; ++m) {
    signed_factorials *= -static_cast<double>(reach + 1 - m) / static_cast<double>(reach + m);
    all[m - 1] = signed_factorials / static_cast<double>(m);
  }
  return all;
}();

/// The sums of a current j over the points k = 0, 1, ... of a line.
struct CurrentSums {
  double total;   ///< Σ j_k
  double moment;  ///< Σ k j_k
};

/// Sums the current j = Im(ū Σ_m weight_m · ahead_m) over a line of n points.
FNLS_VECTORISED CurrentSums sum_current(Index n, const Complex* line, const LinesAhead& ahead) {
  constexpr Index block = 512;  // This many real numbers stay in the first cache between the two loops.
  const double* u = parts(line);
  std::array<const double*, reach> neighbours{};
  for (Index m = 0; m < reach; ++m) neighbours[m] = parts(ahead[m]);
  std::array<double, block> difference;
  double total = 0;
  double moment = 0;
  for (Index first = 0; first < 2 * n; first += block) {
    const auto count = static_cast<int>(std::min(block, 2 * n - first));
#pragma omp simd
    for (int k = 0; k < count; ++k) {
      double value = 0;
#pragma GCC unroll 8
      for (Index m = 0; m < reach; ++m) value += weights[m] * neighbours[m][first + k];
      difference[k] = value;
    }
    const double* const values = u + first;
    const double first_point = static_cast<double>(first) / 2;
#pragma omp simd reduction(+ : total, moment)
    for (int k = 0; k < count / 2; ++k) {
      const Index re = 2 * Index{k};
      const double current = values[re] * difference[re + 1] - values[re + 1] * difference[re];
      total += current;
      moment += (first_point + k) * current;
    }
  }
  return {total, moment};
}

/// Returns the natural indices of the points in the planes that follow this rank's last.
std::vector<Index> halo_points(const Grid& grid, Index plane_points) {
  std::vector<Index> points;
  if (grid.local_points() == 0) return points;
  const Axis& axis = grid.axis(0);
  const Index first_plane_beyond = grid.line_start(0)[0] + grid.local_points() / plane_points;
  for (Index m = 0; m < reach; ++m) {
    const Index plane = axis.wrapped(first_plane_beyond + m);
    if (plane >= axis.points) break;
    for (Index k = 0; k < plane_points; ++k) points.push_back(plane * plane_points + k);
  }
  return points;
}

}  // namespace

AngularMomentum::AngularMomentum(const Grid& grid)
    : grid_(grid),
      plane_points_(grid.points() / grid.axis(0).points),
      extended_line_(grid.lines().size + reach),
      zeros_(extended_line_.size()) {
  if (rank_count(grid.comm()) == 1) return;
  const std::vector<Index> points = halo_points(grid, plane_points_);
  halo_.resize(points.size());
  neighbours_.emplace(grid, points);
}

const Complex* AngularMomentum::line_ahead(const Field& u, Index line, const MultiIndex& start, int axis,
                                           Index cells) const {
  if (axis == grid_.dimension() - 1) return &extended_line_[cells];
  const Index target = grid_.axis(axis).wrapped(start[axis] + cells);
  if (target >= grid_.axis(axis).points) return zeros_.data();
  const Index offset = line * grid_.lines().size;
  if (axis == 0 && neighbours_) {
    const Index own_planes = grid_.local_points() / plane_points_;
    const Index halo_plane = offset / plane_points_ + cells - own_planes;
    if (halo_plane >= 0) return &halo_[halo_plane * plane_points_ + offset % plane_points_];
  }
  const Index stride = axis == 0 ? plane_points_ : grid_.lines().size;
  return &u[offset + (target - start[axis]) * stride];
}

Point AngularMomentum::of(const Field& u) {
  if (neighbours_) neighbours_->gather(u.data(), halo_.data());
  const int along = grid_.dimension() - 1;
  const Index n = grid_.lines().size;
  Point angular_momentum{};
  for (Index line = 0; line < grid_.lines().count; ++line) {
    const MultiIndex start = grid_.line_start(line);
    const Point origin = grid_.point(start);
    const Complex* const values = &u[line * n];
    std::copy_n(values, n, extended_line_.begin());
    if (grid_.periodic()) {
      for (Index m = 0; m < reach; ++m) extended_line_[n + m] = values[m % n];
    }
    for (int a = 0; a <= along; ++a) {
      LinesAhead ahead;
      for (Index m = 0; m < reach; ++m) ahead[m] = line_ahead(u, line, start, a, m + 1);
      const CurrentSums current = sum_current(n, values, ahead);
      // This is the sum of r_b j_a over the line. Only the line's own coordinate varies along it.
      const auto moment_of = [&](int b) {
        const double varying_part = b == along ? grid_.axis(b).spacing() * current.moment : 0;
        return (origin[b] * current.total + varying_part) / grid_.axis(a).spacing();
      };
      // The current along axis a enters the two other entries of r × j.
      const int next = (a + 1) % 3;
      const int previous = (a + 2) % 3;
      angular_momentum[next] += moment_of(previous);
      angular_momentum[previous] -= moment_of(next);
    }
  }
  return angular_momentum;
}

}  // namespace fnls
