#include "states/minimise/vortices.hpp"

#include "equation/traits.hpp"
#include "states/minimise/wells.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// The moments of the total density in the plane of rotation.
struct Cloud {
  Cloud(const Grid& grid, const Level& level) {
    std::array<double, 6> sums{};
    grid.for_each_point([&](Index j, const MultiIndex& index) {
      const Point x = grid.point(index);
      const std::array<double, 6> powers{1, x[0], x[1], x[0] * x[0], x[1] * x[1], std::pow(std::hypot(x[0], x[1]), 4)};
      for (const ComponentState& component : level)
        add_scaled(6, std::norm(component.u[j]), powers.data(), sums.data());
    });
    reduce(grid.comm(), sums, MPI_SUM);
    centre = Complex(sums[1], sums[2]) / sums[0];
    for (const int a : {0, 1}) {
      const double variance = sums[3 + a] / sums[0] - std::pow(sums[1 + a] / sums[0], 2);
      radii[a] = std::sqrt(6 * std::max(variance, std::pow(grid.axis(a).spacing(), 2)));
    }
    is_ring = sums[5] * sums[0] < 1.3 * std::pow(sums[3] + sums[4], 2);
  }

  Complex centre;
  std::array<double, 2> radii{};  ///< of the parabola with these widths
  bool is_ring;
};

/// About `count` vortices at a distance of 1 from each other, with one in the middle or none. They are symmetric about
/// the x axis, so that the grid does not turn them.
std::vector<Complex> lattice(int count, bool centred) {
  std::vector<Complex> sites(centred ? 1 : 0);
  if (const int corners = centred ? count - 1 : count; corners <= 8) {
    const double radius = std::max(centred ? 1.0 : 0.0, 0.5 / std::sin(pi / std::max(corners, 2)));
    for (int k = 0; k < corners; ++k) sites.push_back(std::polar(radius, 2 * pi * k / corners));
    return sites;
  }
  sites.clear();
  const int reach = 2 + static_cast<int>(std::sqrt(count));
  for (int column = -reach; column <= reach; ++column) {
    for (int row = -2 * reach + column % 2; row <= 2 * reach; row += 2)
      sites.emplace_back((column + (centred ? 0 : 1.0 / 3)) * std::sqrt(0.75), row / 2.0);
  }
  const auto rank = [](Complex z) { return std::norm(z) + 1e-6 * z.real(); };
  std::sort(sites.begin(), sites.end(), [&](Complex a, Complex b) { return rank(a) < rank(b); });
  sites.resize(count + (rank(sites[count]) == rank(sites[count - 1]) ? 1 : 0));
  return sites;
}

/// The least energy of a classical particle at each of these distances from the axis: of K(k) - Ω r k.
std::vector<double> centrifugal_potential(const Equation& equation, std::size_t c, double spacing, std::size_t count) {
  constexpr int waves = 2048;
  const Component own = component_of(equation.problem, c);
  std::vector<double> least(count, huge);
  for (int j = 0; j <= waves; ++j) {
    const double k = 4 * pi / equation.grid.axis(0).spacing() * std::pow(static_cast<double>(j) / waves, 2);
    const double kinetic = symbol_at(own, {k, 0, 0});
    for (std::size_t i = 0; i < count; ++i)
      least[i] =
          std::min(least[i], kinetic - std::abs(equation.problem.rotation) * spacing * static_cast<double>(i) * k);
  }
  return least;
}

Hold hold_of(const Equation& equation, std::size_t c) {
  constexpr std::size_t radii = 512;
  const Grid& grid = equation.grid;
  const Axis &x_axis = grid.axis(0), &y_axis = grid.axis(1);
  const double farthest = std::hypot(std::max(-x_axis.lower, x_axis.upper), std::max(-y_axis.lower, y_axis.upper));
  const double nearest = std::min({-x_axis.lower, x_axis.upper, -y_axis.lower, y_axis.upper});
  const double ring_width = 2 * std::max(x_axis.spacing(), y_axis.spacing());
  const std::vector<double> centrifugal = centrifugal_potential(equation, c, farthest / radii, radii + 1);
  const Reals potential = landscape(equation, c, Equation::Terms::linear);

  // The least values: of V at the edge, of the sum at the edge and anywhere, and of the sum on rings about the axis.
  std::vector<double> least(3 + static_cast<std::size_t>(std::max(0.0, nearest / ring_width)), huge);
  grid.for_each_point([&](Index j, const MultiIndex& index) {
    const double r = std::hypot(grid.point(index)[0], grid.point(index)[1]), place = r / farthest * radii;
    const std::size_t i = std::min(static_cast<std::size_t>(place), radii - 1);
    const double sum =
        potential[j] + centrifugal[i] + (place - static_cast<double>(i)) * (centrifugal[i + 1] - centrifugal[i]);
    const auto lower = [&](std::size_t k, double value) {
      if (k < least.size()) least[k] = std::min(least[k], value);
    };
    if (index[0] == 0 || index[1] == 0 || index[0] == x_axis.points - 1 || index[1] == y_axis.points - 1) {
      lower(0, potential[j]);
      lower(1, sum);
    }
    lower(2, sum);
    lower(3 + static_cast<std::size_t>(r / ring_width), sum);
  });
  reduce(grid.comm(), least, MPI_MIN);
  const double doubt = 1e-4 * std::min(least[0], centrifugal[0] - centrifugal[radii]);
  if (least[0] == 0 || least[1] > least[2] + doubt) return Hold::everywhere;  // by the walls, or by V
  for (std::size_t k = 4; k < least.size(); ++k) {
    if (least[k] > least[k - 1] + doubt) return Hold::near_the_axis;
  }
  return Hold::nowhere;
}

}  // namespace

// Feynman's rule gives the vortices of a cloud that turns as a solid body. The rim of a real one has none.
bool imprint_vortices(const Equation& equation, std::size_t k, Level& level) {
  constexpr std::array offsets{0, 2, 0, 1, -1, 2, -2, 3, -3, 4};  // the first two let the cloud spread
  static_assert(2 * offsets.size() + 3 == vortex_starts);
  const Cloud cloud(equation.grid, level);
  const double rate = equation.problem.rotation, area = cloud.radii[0] * cloud.radii[1];
  const double wave = std::max(std::abs(rate) * std::sqrt(area) / 2, 1 / std::sqrt(area));
  const Component first = component_of(equation.problem, 0);
  const double speed = std::abs(symbol_at(first, {1.01 * wave, 0, 0}) - symbol_at(first, {wave, 0, 0})) / (0.01 * wave);
  const double solid = std::min(std::abs(rate) * area * wave / speed, equation.grid.axis(0).points * 8.0);

  std::vector<Complex> sites;
  if (k < 2 * offsets.size()) {
    const double likely = std::pow(std::max(0.0, std::sqrt(solid) - 1.5), 2);
    const auto count = static_cast<int>(std::lround(likely + offsets[k / 2] * std::max(1.0, likely / 20)));
    const bool centred = k % 2 == 1;
    if (count < 1 || (centred ? count > 1 && count < 5 : count == 1)) return false;
    const double spacing = 2.1 / std::sqrt(std::max(solid, 2.0 * count));
    sites = each(lattice(count, centred), [&](Complex site) { return spacing * site; });
  } else {  // a current round a ring
    const long turns = std::lround(solid / 3) + static_cast<long>(k - 2 * offsets.size()) - 1;
    if (!cloud.is_ring || turns < 1) return false;
    sites.resize(turns);
  }
  const double core = 0.1 / static_cast<double>(sites.size());  // squared
  equation.grid.for_each_point([&](Index j, const MultiIndex& index) {
    const Point x = equation.grid.point(index);
    const Complex z((x[0] - cloud.centre.real()) / cloud.radii[0], (x[1] - cloud.centre.imag()) / cloud.radii[1]);
    for (std::size_t c = 0; c < level.size(); ++c) {
      Complex& u = level[c].u[j];
      u = std::abs(u);
      const Complex own = z + (equation.phases.group_of(c) % 2 == 0 ? 0 : std::sqrt(core));  // lattices may interlace
      for (const Complex site : sites) u *= (own - site) / std::sqrt(std::norm(own - site) + core / 4);
      if (rate < 0) u = std::conj(u);
    }
  });
  return true;
}

Hold hold_against_rotation(const Equation& equation) {
  Hold weakest = Hold::everywhere;
  for (std::size_t c = 0; equation.problem.rotation != 0 && c < equation.components.size(); ++c)
    weakest = std::max(weakest, hold_of(equation, c));
  return weakest;
}

double share_at_rim(const Grid& grid, const Level& level) {
  std::array<double, 2> masses{};  // inside the rim, and in it
  grid.for_each_point([&](Index j, const MultiIndex& index) {
    const auto is_outer = [&](int a) {
      return 20 * std::min(index[a], grid.axis(a).points - 1 - index[a]) < grid.axis(a).points;
    };
    for (const ComponentState& component : level)
      masses[is_outer(0) || is_outer(1) ? 1 : 0] += std::norm(component.u[j]);
  });
  reduce(grid.comm(), masses, MPI_SUM);
  return masses[1] / (masses[0] + masses[1]);
}

}  // namespace fnls
