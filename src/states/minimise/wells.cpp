#include "states/minimise/wells.hpp"

#include <limits>

#include "equation/traits.hpp"
#include "grid/point_gather.hpp"

namespace fnls {
namespace {

constexpr std::size_t minima_a_width = 4, most_wells = 8;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Minimum {
  double value;
  Point place;
};

/// The natural indices of a point's neighbours; the point itself stands in for those beyond a wall.
std::array<Index, 6> neighbours(const Grid& grid, const MultiIndex& j) {
  std::array<Index, 6> found{};
  found.fill(grid.natural(j));
  for (int k = 0; k < 2 * grid.dimension(); ++k) {
    const Axis& axis = grid.axis(k / 2);
    MultiIndex next = j;
    next[k / 2] = std::clamp<Index>(axis.wrapped(j[k / 2] + (k % 2 == 0 ? -1 : 1)), 0, axis.points - 1);
    found[k] = grid.natural(next);
  }
  return found;
}

/// The lowest few local minima of a field's real part, rising.
std::vector<Minimum> lowest_minima(const Grid& grid, const Field& field) {
  std::vector<Minimum> minima;
  std::vector<Index> around;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    const std::array<Index, 6> next = neighbours(grid, j);
    for (const Index natural : next) {
      const Grid::Place place = grid.locate(natural);
      if (place.rank == grid.rank() && field[place.local].real() < field[local].real()) return;
    }
    minima.push_back({field[local].real(), grid.point(j)});
    around.insert(around.end(), next.begin(), next.end());
  });
  Field values(around.size());
  PointGather(grid, around).gather(field.data(), values.data());
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k].real() < minima[k / 6].value) minima[k / 6].value = infinity;  // a lower neighbour on another rank
  }

  const auto keep_lowest = [](std::vector<Minimum>& list) {
    std::sort(list.begin(), list.end(), [](const Minimum& a, const Minimum& b) { return a.value < b.value; });
    list.resize(minima_a_width, {infinity, {}});
  };
  keep_lowest(minima);
  std::vector<Minimum> all(minima_a_width * rank_count(grid.comm()));
  constexpr int count = minima_a_width * sizeof(Minimum) / sizeof(double);
  MPI_Allgather(minima.data(), count, MPI_DOUBLE, all.data(), count, MPI_DOUBLE, grid.comm());
  keep_lowest(all);
  while (!all.empty() && all.back().value == infinity) all.pop_back();
  return all;
}

/// V as a depth below its top, which is its value beyond the walls too. A faint bowl, a little off the middle of the
/// box, ranks equal wells, which rounding errors would otherwise do.
Field depths(const Equation& equation, std::size_t c, const Reals& potential) {
  const Grid& grid = equation.grid;
  const double highest = potential.empty() ? 0 : *std::max_element(potential.begin(), potential.end());
  const double norm = equation.laplacian(c).norm(), top = std::min(global_max(grid.comm(), highest), 100 * norm);
  Field depth(potential.size());
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    double bowl = -3;
    for (int a = 0; a < grid.dimension(); ++a)
      bowl +=
          std::pow((static_cast<double>(j[a]) + 0.3 + 0.07 * a) / static_cast<double>(grid.axis(a).points) - 0.5, 2);
    depth[local] = std::min(potential[local] - top, 0.0) + 1e-8 * (top > 0 ? top : norm) * bowl;
  });
  return depth;
}

}  // namespace

double distance(const Point& a, const Point& b) { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); }

// One density stands for all here. That only suggests where to start descents, and decides no property of the equation.
Reals landscape(const Equation& equation, std::size_t c, Equation::Terms terms) {
  Reals potential(equation.grid.local_points());
  Level level = equation.make_level();
  for (ComponentState& component : level) std::fill(component.response.begin(), component.response.end(), 0.3);
  Densities densities = equation.make_densities();
  const Field full(Densities::longest, std::sqrt(0.3)), faint(Densities::longest, 1e-20);
  Densities::Starts values{};
  values.fill(faint.data());
  values[c] = full.data();
  LocalTerm w;
  // A state keeps inside a shape, and costs least where the medium is low.
  const MediumAndShape* around =
      terms != Equation::Terms::nonlinear ? equation.laplacian(c).medium_and_shape() : nullptr;
  const auto of_surroundings = [&](Index j) {
    if (around == nullptr) return 0.0;
    return equation.laplacian(c).norm() *
           (around->weight[j] > 0 ? std::pow(around->weight[j], 2) / around->highest / 100 : 1);
  };
  double lowest = infinity;
  in_stretches(equation.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    densities.read(values, level, first, count);
    equation.evaluate(c, densities, w, terms);
    for (Index j = 0; j < count; ++j)
      lowest = std::min(lowest, potential[first + j] = w.real[j] + of_surroundings(first + j));
  });
  try {
    equation.require_values();
  } catch (const std::exception&) {
    // The run need never reach this density. Where f has no value there, it has counted as zero.
  }
  lowest = -global_max(equation.comm(), -lowest);
  for (double& value : potential) value -= lowest;
  return potential;
}

std::vector<Well> find_wells(Equation& equation, std::size_t c, const Reals& potential) {
  const Grid& grid = equation.grid;
  double finest = infinity, coarsest = 0, longest = 0;
  for (const Axis& axis : grid.axes()) {
    finest = std::min(finest, axis.spacing());
    coarsest = std::max(coarsest, axis.spacing());
    longest = std::max(longest, axis.upper - axis.lower);
  }
  // The grid's own heat kernel, which is positive and so makes no new minima. Its fourth power is twice as wide.
  Transform transform(equation.fourier, grid, embedding(grid));
  Reals kernel = transform.tabulate([&](const Point& xi) {
    double exponent = 0;
    for (int a = 0; a < grid.dimension(); ++a)
      exponent += std::pow(finest * std::sin(xi[a] / 2) / grid.axis(a).spacing(), 2);
    return std::exp(-exponent / 2);
  });

  struct Sighting {
    Well well;
    std::size_t position;  // among the minima at its width
    double energy;         // about that of the Gaussian, without the nonlinearity
  };
  std::vector<Sighting> sightings;
  const Field depth = depths(equation, c, potential);
  const Component own = component_of(equation.problem, c);
  const Point lowest = equation.lowest_wave(c).wavenumber;
  Field smooth(depth.size());
  const Index n = transform.row_length();
  for (int doublings = 0; std::ldexp(finest, doublings) <= longest / 4; ++doublings) {
    const double width = std::ldexp(finest, doublings - 1);
    transform.apply(depth.data(), smooth.data(), [&](Complex* entries, Index row) {
      for (Index j = 0; j < n; ++j) entries[j] *= transform.normalisation() * kernel[row * n + j];
    });
    for (double& factor : kernel) factor = factor < 1e-20 ? 0 : factor * factor * factor * factor;
    const double spread = std::copysign(std::sqrt(grid.dimension()) / (2 * width), lowest[0]);
    const double kinetic = symbol_at(own, {lowest[0] + spread, lowest[1], lowest[2]});
    std::size_t position = 0;
    for (const auto& [value, place] : lowest_minima(grid, smooth))
      sightings.push_back({{place, width}, position++, value + kinetic});
  }

  // From the narrowest up, a sighting joins the first well that lies within its width.
  std::vector<Sighting> wells;
  for (const Sighting& seen : sightings) {
    const auto same = std::find_if(wells.begin(), wells.end(), [&](const Sighting& known) {
      return distance(known.well.centre, seen.well.centre) < seen.well.width + 1.9 * coarsest;
    });
    if (same == wells.end()) {
      wells.push_back(seen);
      continue;
    }
    same->position = std::min(same->position, seen.position);
    if (seen.energy < same->energy) *same = {{same->well.centre, seen.well.width}, same->position, seen.energy};
  }
  std::stable_sort(wells.begin(), wells.end(), [](auto& a, auto& b) { return a.position < b.position; });
  while (wells.size() > most_wells) wells.pop_back();
  return each(wells, &Sighting::well);
}

}  // namespace fnls
