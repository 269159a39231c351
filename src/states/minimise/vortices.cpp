#include "states/minimise/vortices.hpp"

#include "equation/traits.hpp"

namespace fnls {
namespace {

/// The offsets of the lattices. The first two only let the cloud spread, which changes the expected number.
constexpr std::array lattice_offsets{0, 2, 0, 1, -1, 2, -2, 3, -3, 4};
/// In a large lattice, a step of the offset is one vortex for every so many.
constexpr double vortices_for_each_step = 20;
/// The rim of a real cloud has no vortices. That takes about this much from the square root of Feynman's number.
constexpr double empty_rim = 1.5;
/// Up to this many vortices lie best on one circle, and more on a triangular lattice.
constexpr int most_on_circle = 8;
/// A central vortex only pays within a circle of at least this many.
constexpr int fewest_around_centre = 4;
/// N vortices that fill a disc of radius 1 lie 1.9 / √N apart, and those of a real cloud a tenth further.
constexpr double spacing_times_root_of_count = 2.1;
/// The lattice is packed as for at least this multiple of its vortices, so that it lies well inside the cloud.
constexpr double least_room_for_each = 2;
/// A start has at most this many vortices for each point of an axis, which bounds its cost at an absurd rotation.
constexpr double most_vortices_for_each_point = 8;
/// The cores together take about this share of the cloud's area.
constexpr double share_of_cores = 0.025;

/// An inverted parabola in the plane has a squared radius of this many times its variance along an axis.
constexpr double squared_radius_over_variance = 6;
/// ⟨r⁴⟩ / ⟨r²⟩² is 1 for a thin ring, and at least 4/3 for a cloud without a hole.
constexpr double largest_kurtosis_of_ring = 1.3;
/// The parabola with the widths of a thin ring has this many times the area that the ring encloses.
constexpr double parabola_over_ring = 3;

/// The size and shape of the total density in the plane of rotation.
struct Cloud {
  Complex centre;
  std::array<double, 2> radii{};  ///< those of the inverted parabola that has the cloud's widths
  bool is_ring = false;
};

/// Collective.
Cloud measure_cloud(const Grid& grid, const Level& level) {
  struct Moments {
    double mass = 0;
    std::array<double, 2> first{};
    std::array<double, 2> second{};
    double radial_fourth = 0;
  } sums;
  grid.for_each_point([&](Index j, const MultiIndex& index) {
    const Point x = grid.point(index);
    const double squared_radius = x[0] * x[0] + x[1] * x[1];
    for (const ComponentState& component : level) {
      const double density = std::norm(component.u[j]);
      sums.mass += density;
      for (const int a : {0, 1}) {
        sums.first[a] += density * x[a];
        sums.second[a] += density * (x[a] * x[a]);
      }
      sums.radial_fourth += density * squared_radius * squared_radius;
    }
  });
  reduce(grid.comm(), sums, MPI_SUM);

  Cloud cloud;
  cloud.centre = Complex(sums.first[0], sums.first[1]) / sums.mass;
  for (const int a : {0, 1}) {
    const double variance = sums.second[a] / sums.mass - std::pow(sums.first[a] / sums.mass, 2);
    const double least_variance = std::pow(grid.axis(a).spacing(), 2);
    cloud.radii[a] = std::sqrt(squared_radius_over_variance * std::max(variance, least_variance));
  }
  const double radial_second = sums.second[0] + sums.second[1];
  cloud.is_ring = sums.radial_fourth * sums.mass < largest_kurtosis_of_ring * std::pow(radial_second, 2);
  return cloud;
}

/// Returns the number of vortices with which the cloud would turn as a solid body, by Feynman's rule. That is
/// Ω R² k / K′(k), where k is a typical wavenumber of the flow.
double feynman_number(const Equation& equation, const Cloud& cloud) {
  constexpr double relative_step = 0.01;  // This gives K′ to the two digits that a count needs.
  const double rate = std::abs(equation.problem.rotation);
  const double squared_radius = cloud.radii[0] * cloud.radii[1];
  const double radius = std::sqrt(squared_radius);
  const double k = std::max(rate * radius / 2, 1 / radius);
  const Component first = component_of(equation.problem, 0);
  const double rise = symbol_at(first, {(1 + relative_step) * k, 0, 0}) - symbol_at(first, {k, 0, 0});
  const double group_velocity = std::abs(rise) / (relative_step * k);
  const double most = most_vortices_for_each_point * static_cast<double>(equation.grid.axis(0).points);
  return std::min(rate * squared_radius * k / group_velocity, most);
}

// The next two functions return sites whose neighbours lie 1 apart. The sites are symmetric about the x axis, so that
// the grid does not turn them.

std::vector<Complex> sites_on_circle(int corners, bool centred) {
  std::vector<Complex> sites;
  double radius = 0.5 / std::sin(pi / std::max(corners, 2));
  if (centred) {
    sites.emplace_back(0);
    radius = std::max(radius, 1.0);
  }
  for (int k = 0; k < corners; ++k) sites.push_back(std::polar(radius, 2 * pi * k / corners));
  return sites;
}

/// Returns the innermost `count` sites of a triangular lattice, and one more if the last has a mirror image.
std::vector<Complex> sites_on_lattice(int count, bool centred) {
  constexpr double tilt = 1e-6;  // It orders the sites of equal radius, apart from mirror images.
  const double column_spacing = std::sqrt(0.75);
  const double first_column = centred ? 0 : 1.0 / 3;  // The second value puts the origin in the middle of a triangle.
  const int reach = 2 + static_cast<int>(std::sqrt(count));
  std::vector<Complex> sites;
  for (int column = -reach; column <= reach; ++column) {
    for (int half_rows = -2 * reach + column % 2; half_rows <= 2 * reach; half_rows += 2)
      sites.emplace_back((column + first_column) * column_spacing, half_rows / 2.0);
  }
  const auto remoteness = [](Complex z) { return std::norm(z) + tilt * z.real(); };
  std::sort(sites.begin(), sites.end(), [&](Complex a, Complex b) { return remoteness(a) < remoteness(b); });
  const bool splits_mirror_images = remoteness(sites[count]) == remoteness(sites[count - 1]);
  sites.resize(splits_mirror_images ? count + 1 : count);
  return sites;
}

/// Returns the vortices of a lattice in units of the cloud's radii, or none if there is no such lattice.
std::vector<Complex> lattice_vortices(double feynman, int offset, bool centred) {
  const double expected = std::pow(std::max(0.0, std::sqrt(feynman) - empty_rim), 2);
  const double step = std::max(1.0, expected / vortices_for_each_step);
  const auto count = static_cast<int>(std::lround(expected + offset * step));
  const int off_centre = centred ? count - 1 : count;
  const bool is_single_vortex = centred && count == 1;
  const int fewest_off_centre = centred ? fewest_around_centre : 2;
  if (!is_single_vortex && off_centre < fewest_off_centre) return {};

  std::vector<Complex> sites =
      off_centre <= most_on_circle ? sites_on_circle(off_centre, centred) : sites_on_lattice(count, centred);
  const double spacing = spacing_times_root_of_count / std::sqrt(std::max(feynman, least_room_for_each * count));
  for (Complex& site : sites) site *= spacing;
  return sites;
}

/// Returns the pattern's vortices in units of the cloud's radii, or none if the pattern does not suit the cloud.
std::vector<Complex> vortices_of(const VortexPattern& pattern, const Cloud& cloud, double feynman) {
  if (pattern.kind != VortexPattern::Kind::ring_current)
    return lattice_vortices(feynman, pattern.offset, pattern.kind == VortexPattern::Kind::centred_lattice);
  const long turns = std::lround(feynman / parabola_over_ring) + pattern.offset;
  if (!cloud.is_ring || turns < 1) return {};
  return std::vector<Complex>(turns, 0.0);
}

}  // namespace

std::vector<VortexPattern> vortex_patterns() {
  std::vector<VortexPattern> patterns;
  for (const int offset : lattice_offsets) {
    patterns.push_back({VortexPattern::Kind::lattice, offset});
    patterns.push_back({VortexPattern::Kind::centred_lattice, offset});
  }
  for (const int offset : {-1, 0, 1}) patterns.push_back({VortexPattern::Kind::ring_current, offset});
  return patterns;
}

bool imprint_vortices(const Equation& equation, const VortexPattern& pattern, Level& level) {
  const Cloud cloud = measure_cloud(equation.grid, level);
  const std::vector<Complex> vortices = vortices_of(pattern, cloud, feynman_number(equation, cloud));
  if (vortices.empty()) return false;
  const double squared_core = share_of_cores / static_cast<double>(vortices.size());
  const double core_diameter = 2 * std::sqrt(squared_core);
  for (std::size_t c = 0; c < level.size(); ++c) {
    // The vortices of every other group are shifted by the width of a core, so that the lattices can interlace.
    const double shift = equation.phases.group_of(c) % 2 == 0 ? 0 : core_diameter;
    equation.grid.for_each_point([&](Index j, const MultiIndex& index) {
      const Point x = equation.grid.point(index);
      const Complex from_centre = Complex(x[0], x[1]) - cloud.centre;
      const Complex z(from_centre.real() / cloud.radii[0] + shift, from_centre.imag() / cloud.radii[1]);
      Complex u = std::abs(level[c].u[j]);
      for (const Complex vortex : vortices) u *= (z - vortex) / std::sqrt(std::norm(z - vortex) + squared_core);
      level[c].u[j] = equation.problem.rotation < 0 ? std::conj(u) : u;
    });
  }
  return true;
}

}  // namespace fnls
