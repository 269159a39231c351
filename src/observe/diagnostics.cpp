#include "observe/diagnostics.hpp"

#include "support/profiling.hpp"

namespace fnls {
namespace {

using Sums = Diagnostics::Sums;
using Peaks = Diagnostics::Peaks;

/// Positions along a stretch of a line, from the middle of the box. Points beyond `inner` are near a wall.
struct Positions {
  double start, step, inner;
};

/// Returns the stretch's mass.
FNLS_VECTORISED double add_stretch(const Densities& densities, std::size_t c, const Positions& positions, int axis,
                                   Sums& sums, Peaks& peaks) {
  const double *own = densities.own(c), *effective = densities.effective(c);
  const double start = positions.start, step = positions.step, inner = positions.inner;
  const auto n = static_cast<int>(densities.count);
  double mass = 0, outer = 0, first = 0, second = 0, peak = peaks.density, peak_effective_density = peaks.effective;
#pragma omp simd reduction(+ : mass, outer, first, second) reduction(max : peak, peak_effective_density)
  for (int j = 0; j < n; ++j) {
    const double x = start + step * j, p = own[j];
    mass += p;
    outer += std::abs(x) > inner ? p : 0;
    first += x * p;
    second += x * x * p;
    peak = p > peak ? p : peak;
    peak_effective_density = effective[j] > peak_effective_density ? effective[j] : peak_effective_density;
  }
  sums.mass += mass;
  sums.near_walls += outer;
  sums.first_moment[axis] += first;
  sums.second_moment[axis] += second;
  peaks = {peak, peak_effective_density};
  return mass;
}

double middle(const Axis& axis) { return (axis.lower + axis.upper) / 2; }

/// How far from the middle a point can be and not count as near a wall.
double inner_reach(const Axis& axis, double absorb_width) {
  if (axis.periodic) return INFINITY;
  const double side = axis.upper - axis.lower;
  return side / 2 - std::min(side / 20, absorb_width > 0 ? absorb_width / 8 : side);
}

void summarise(const Grid& grid, const Sums& sums, ComponentRecord& record) {
  record.mass = grid.cell() * sums.mass;
  record.unresolved = ratio(sums.spectrum.unresolved, sums.spectrum.power);
  record.near_walls = ratio(sums.near_walls, sums.mass);
  for (int a = 0; a < 3; ++a) record.angular_momentum[a] = grid.cell() * sums.angular_momentum[a];
  for (int a = 0; a < grid.dimension(); ++a) {
    const double mean = ratio(sums.first_moment[a], sums.mass);
    record.centre_of_mass[a] = middle(grid.axis(a)) + mean;
    record.width[a] = std::sqrt(std::max(0.0, ratio(sums.second_moment[a], sums.mass) - mean * mean));
    record.momentum[a] = grid.cell() * sums.spectrum.flux[a] / grid.axis(a).spacing();
  }
}

}  // namespace

Diagnostics::Diagnostics(const Equation& equation)
    : equation_(equation),
      densities_(equation.make_densities()),
      sums_(equation.components.size()),
      peaks_(sums_.size()) {
  record_.of.resize(sums_.size());
  if (equation.grid.dimension() > 1) angular_momentum_.emplace(equation.grid);
}

Record& Diagnostics::measure(const Level& level) {
  const LoggedEvent logged(Event::diagnostics);
  const Grid& grid = equation_.grid;
  const int along = grid.dimension() - 1;
  const double step = grid.axis(along).spacing() * static_cast<double>(grid.stride());
  const FieldIntegrals of_terms = equation_.field_integrals(level);
  for (std::size_t c = 0; c < level.size(); ++c) {
    sums_[c] = {};
    if (c == 0) sums_[c].energy = of_terms.energy;
    sums_[c].spectrum = level[c].spectrum;
    peaks_[c] = {};
    Point& angular = sums_[c].angular_momentum;
    if (angular_momentum_) angular = angular_momentum_->of(level[c].u);
    if (of_terms.angular_momentum) angular[2] = (*of_terms.angular_momentum)[c];
    sums_[0].energy.kinetic += level[c].spectrum.kinetic;
  }
  for (Index l = 0; l < grid.lines().count; ++l) {
    Point x = grid.point(grid.line_start(l));
    double inner = inner_reach(grid.axis(along), equation_.problem.absorb_width);
    for (int a = 0; a <= along; ++a) {
      x[a] -= middle(grid.axis(a));
      if (a < along && std::abs(x[a]) > inner_reach(grid.axis(a), equation_.problem.absorb_width)) inner = -1;
    }
    in_stretches(grid.lines().length(l), Densities::longest, [&](Index first, Index count) {
      densities_.read(level, level, grid.lines().offset(l) + first, count);
      equation_.add_local_energy(densities_, densities_, sums_[0].energy);
      for (std::size_t c = 0; c < level.size(); ++c) {
        const Positions positions{x[along] + step * static_cast<double>(first), step, inner};
        const double mass = add_stretch(densities_, c, positions, along, sums_[c], peaks_[c]);
        for (int a = 0; a < along; ++a) {
          sums_[c].first_moment[a] += x[a] * mass;
          sums_[c].second_moment[a] += x[a] * x[a] * mass;
        }
      }
    });
  }
  reduce(grid.comm(), sums_, MPI_SUM);
  reduce(grid.comm(), peaks_, MPI_MAX);

  record_.peak_effective_density = 0;
  for (std::size_t c = 0; c < level.size(); ++c) {
    summarise(grid, sums_[c], record_.of[c]);
    record_.of[c].peak_density = peaks_[c].density;
    record_.of[c].absorbed_mass = level[c].absorbed;
    record_.peak_effective_density = std::max(record_.peak_effective_density, peaks_[c].effective);
  }
  record_.energy = sums_[0].energy.times(grid.cell());
  return record_;
}

double nonlinear_rate(const Equation& equation, const Record& record) {
  const double per_mass = ratio(1, record.total(&ComponentRecord::mass));
  return equation.nonlinear_rate(record.peak_effective_density, record.energy.times(per_mass));
}

double share_at_walls(const Grid& grid, const Field& u) {
  if (grid.periodic()) return 0;
  std::array<double, 2> largest{};
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    bool at_wall = false;
    for (int a = 0; a < grid.dimension(); ++a) at_wall = at_wall || j[a] == 0 || j[a] == grid.axis(a).points - 1;
    const double density = std::norm(u[local]);
    largest = {std::max(largest[0], at_wall ? density : 0), std::max(largest[1], density)};
  });
  reduce(grid.comm(), largest, MPI_MAX);
  return std::sqrt(ratio(largest[0], largest[1]));
}

}  // namespace fnls
