#include "states/minimise/symmetry.hpp"

#include "grid/point_gather.hpp"
#include "states/minimise/wells.hpp"

namespace fnls {
namespace {

bool has_bit(unsigned bits, unsigned bit) { return ((bits >> bit) & 1U) != 0; }

double index_at(const Axis& axis, double x) { return (x - axis.coordinate(0)) / axis.spacing(); }

/// ⟨u, Ru⟩ / ⟨u, u⟩, where R reflects these axes about the point or midpoint of the grid that is nearest `centre`.
double parity(const Grid& grid, const Field& u, unsigned axes, const Point& centre) {
  MultiIndex twice{};
  for (int a = 0; a < grid.dimension(); ++a) twice[a] = std::llround(2 * index_at(grid.axis(a), centre[a]));
  std::vector<Index> inside, images;
  grid.for_each_point([&](Index local, MultiIndex j) {
    for (int a = 0; a < grid.dimension(); ++a) {
      if (has_bit(axes, a)) j[a] = grid.axis(a).wrapped(twice[a] - j[a]);
      if (j[a] < 0 || j[a] >= grid.axis(a).points) return;
    }
    inside.push_back(local);
    images.push_back(grid.natural(j));
  });
  Field reflected(images.size());
  PointGather(grid, images).gather(u.data(), reflected.data());
  std::array<double, 2> sums{0, dot(2 * grid.local_points(), parts(u.data()), parts(u.data()))};
  for (std::size_t k = 0; k < inside.size(); ++k) sums[0] += (std::conj(u[inside[k]]) * reflected[k]).real();
  reduce(grid.comm(), sums, MPI_SUM);
  return ratio(sums[0], sums[1]);
}

Point middle_of(const Grid& grid) {
  Point middle{};
  for (int a = 0; a < grid.dimension(); ++a) middle[a] = (grid.axis(a).lower + grid.axis(a).upper) / 2;
  return middle;
}

/// The turns of the phase along a closed path; none if the path meets a zero, where the phase means nothing.
double turns(const Complex* values, Index count, double peak) {
  double angle = 0;
  for (Index k = 0; k < count; ++k) {
    const double change = std::arg(values[(k + 1) % count] * std::conj(values[k]));
    if (std::abs(values[k]) < 1e-3 * peak || std::abs(change) > 2.5) return 0;
    angle += change;
  }
  return std::abs(std::round(angle / (2 * pi)));
}

double winding(const Grid& grid, const Field& u, const ComponentRecord& record) {
  constexpr Index samples = 256;
  // Centres and radii, in the field's widths. Those off the centre find vortex pairs and rings.
  constexpr std::array<std::array<double, 3>, 7> circles{
      {{0, 0, 0.7}, {0, 0, 1.4}, {0, 0, 2.1}, {1, 0, 0.9}, {-1, 0, 0.9}, {0, 1, 0.9}, {0, -1, 0.9}}};
  std::vector<Index> path;
  for (int b = 1; b < grid.dimension(); ++b) {
    for (int a = 0; a < b; ++a) {
      for (const auto& [along_a, along_b, radius] : circles) {
        for (Index k = 0; k < samples; ++k) {
          const Complex offset =
              Complex(along_a, along_b) + std::polar(radius, 2 * pi * static_cast<double>(k) / samples);
          Point x = record.centre_of_mass;
          x[a] += record.width[a] * offset.real();
          x[b] += record.width[b] * offset.imag();
          MultiIndex j{};
          for (int i = 0; i < grid.dimension(); ++i)
            j[i] = std::clamp<Index>(std::llround(index_at(grid.axis(i), x[i])), 0, grid.axis(i).points - 1);
          path.push_back(grid.natural(j));
        }
      }
    }
  }
  Field values(path.size());
  PointGather(grid, path).gather(u.data(), values.data());
  double most = 0;
  for (std::size_t first = 0; first < values.size(); first += samples)
    most = std::max(most, turns(&values[first], samples, std::sqrt(record.peak_density)));
  return most;
}

/// "x" or "x and y together"
std::string axis_names(unsigned axes) {
  std::vector<char> names;
  for (unsigned a = 0; a < 3; ++a) {
    if (has_bit(axes, a)) names.push_back("xyz"[a]);
  }
  return join(names, " and ") + (names.size() > 1 ? " together" : "");
}

/// In words; empty if nothing is lost.
std::string loss(const Grid& grid, const Symmetry& had, const Field& u, const ComponentRecord& record) {
  if (had.winding > 0 && winding(grid, u, record) < had.winding) return "winding";
  for (unsigned axes = 1; axes < 8; ++axes) {
    if (has_bit(static_cast<unsigned>(had.odd), axes) && parity(grid, u, axes, record.centre_of_mass) > -0.5)
      return "odd parity in " + axis_names(axes);
    if (has_bit(static_cast<unsigned>(had.even), axes) && parity(grid, u, axes, middle_of(grid)) < 0.999)
      return "even parity in " + axis_names(axes);
  }
  return "";
}

}  // namespace

std::vector<Symmetry> symmetries_of(const Equation& equation, const Level& level) {
  const Grid& grid = equation.grid;
  const Record record = Diagnostics(equation).measure(level);
  // The logarithm keeps a steep trap's rim from hiding a tilt.
  Field potential(grid.local_points(), 1);
  for (std::size_t c = 0; c < level.size(); ++c) {
    const Reals heights = landscape(equation, c, Equation::Terms::all);
    for (std::size_t j = 0; j < heights.size(); ++j) potential[j] += std::log1p(heights[j]) / std::sqrt(c + 1);
  }
  std::vector<Symmetry> symmetries(level.size());
  for (unsigned axes = 1; axes < 1U << static_cast<unsigned>(grid.dimension()); ++axes) {
    const auto is_even = [&](const Field& u) { return parity(grid, u, axes, middle_of(grid)) > 1 - 1e-10; };
    const bool even_potential = is_even(potential);
    for (std::size_t c = 0; c < level.size(); ++c) {
      if (even_potential && is_even(level[c].u)) {
        symmetries[c].even += 1U << axes;
      } else if (parity(grid, level[c].u, axes, record.of[c].centre_of_mass) < -0.9) {
        symmetries[c].odd += 1U << axes;
      }
    }
  }
  for (std::size_t c = 0; c < level.size(); ++c) symmetries[c].winding = winding(grid, level[c].u, record.of[c]);
  return symmetries;
}

void warn_of_lost_symmetry(Equation& equation, const std::vector<Symmetry>& of_guess, const Level& state) {
  const Record record = Diagnostics(equation).measure(state);
  for (std::size_t c = 0; c < state.size(); ++c) {
    if (has_died_out(record, c)) continue;
    const std::string lost = loss(equation.grid, of_guess[c], state[c].u, record.of[c]);
    if (lost.empty()) continue;
    equation.warnings.warn("symmetry", text(equation.components[c].name, " has lost the guess's ", lost,
                                            ": the search only goes downhill, and has found a lower state without it"));
  }
}

double grid_pinning(Equation& equation, const Level& level, double kinetic) {
  const Grid& grid = equation.grid;
  // Aliasing ties a state to the points, and the stencil's error, which differs with direction, to the axes.
  std::array<double, 3> sums{};
  auto& [error, unresolved, power] = sums;
  Field weighted(grid.local_points());
  for (std::size_t c = 0; c < level.size(); ++c) {
    Laplacian& laplacian = equation.laplacian(c);
    unresolved += level[c].spectrum.unresolved;
    power += level[c].spectrum.power;
    if (grid.dimension() == 1 || laplacian.dispersion()) continue;
    Transform& transform = laplacian.transform();
    const Reals errors = transform.tabulate([&](const Point& xi) {
      Point k{};
      for (int a = 0; a < grid.dimension(); ++a) k[a] = std::remainder(xi[a], 2 * pi) / grid.axis(a).spacing();
      const Stencil& stencil = laplacian.stencil();
      return std::abs(std::pow(distance(k, {}), stencil.alpha) - stencil.symbol(grid.axes(), xi));
    });
    const Index n = transform.row_length();
    transform.apply(level[c].u.data(), weighted.data(), [&](Complex* entries, Index row) {
      for (Index j = 0; j < n; ++j) entries[j] *= transform.normalisation() * errors[row * n + j];
    });
    error += laplacian.gamma() * dot(2 * grid.local_points(), parts(level[c].u.data()), parts(weighted.data()));
  }
  reduce(grid.comm(), sums, MPI_SUM);
  return grid.cell() * error + kinetic * std::sqrt(unresolved / power);
}

void fix_phase(const Equation& equation, Level& level) {
  std::vector<std::array<Complex, 2>> sums(level.size());  // of u², and of |u|⁴ u
  for (std::size_t c = 0; c < level.size(); ++c) {
    for (const Complex u : level[c].u) sums[c] = {sums[c][0] + u * u, sums[c][1] + std::pow(std::norm(u), 2) * u};
  }
  reduce(equation.comm(), sums, MPI_SUM);
  const PhaseSymmetries& phases = equation.phases;
  for (std::size_t g = 0; g < phases.count(); ++g) {
    // Of the group's components with charge 1, the strongest sets the phase. A near tie goes to the first.
    std::size_t strongest = phases.leader(g);
    for (std::size_t c = 0; c < level.size(); ++c) {
      if (phases.charge(g, c) == 1 && std::abs(sums[strongest][0]) < 0.99 * std::abs(sums[c][0])) strongest = c;
    }
    const auto& [squares, peaks] = sums[strongest];
    const double angle = -std::arg(squares) / 2;
    const bool negative = (std::polar(1.0, angle) * peaks).real() < 0;
    for (std::size_t c = 0; c < level.size(); ++c) {
      const double charge = phases.charge(g, c);
      const Complex turn = std::polar(1.0, charge * angle) * (negative ? std::polar(1.0, charge * pi) : 1);
      for (Complex& u : level[c].u) u *= turn;
    }
  }
}

void centre_in_box(Equation& equation, Level& level) {
  const Grid& grid = equation.grid;
  const Record record = Diagnostics(equation).measure(level);
  Point cells{};
  for (int a = 0; a < grid.dimension(); ++a) {
    double moment = 0;
    for (const ComponentRecord& part : record.of) moment += part.mass * part.centre_of_mass[a];
    const Axis& axis = grid.axis(a);
    cells[a] = (moment / record.total(&ComponentRecord::mass) - (axis.lower + axis.upper) / 2) / axis.spacing();
  }
  Transform transform(equation.fourier, grid, embedding(grid));
  for (ComponentState& component : level) transform.shift(component.u.data(), component.u.data(), cells);
}

}  // namespace fnls
