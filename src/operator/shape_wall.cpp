#include "operator/shape_wall.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

/// A point that is fewer cells than this from the wall counts as outside, as its correction would be huge.
constexpr double least_depth = 1e-3;
/// φ has a crease or a jump where its third and fourth differences reach this share of its first.
constexpr double crease_roughness = 0.03;
/// One Newton step from a point of the band must lower |φ| to this share, or the depth that it gives is not trusted.
constexpr double newton_reduction = 0.2;
/// A shape's wall may coincide with the box's up to this relative rounding error.
constexpr double wall_tolerance = 1e-6;
/// The weight of a core point falls with this power of its depth.
constexpr double weight_power = 4;
/// With less weight of the core than this within reach, a point of the band has nothing to be fitted to.
constexpr double least_fit_weight = 1e-6;
/// This share of the squared mean of φ is added to its variance, so that a thin core gives a level line.
constexpr double slope_damping = 1e-3;
// K must stay definite whatever the formula. So a negative correction is limited, by the larger of two bounds.
/// The correction may remove this share of what cutting off the outside adds to the sum of a row.
constexpr double removable_of_outside = 0.5;
/// One cell from the wall, the correction may remove this share of K's diagonal. The long stencils need that.
constexpr double removable_of_diagonal = 0.08;

/// Returns the width of the band in cells. The grid's error at a wall reaches further in with a small α, and with a
/// long stencil. But on a coarse grid a wide band would leave too small a core.
double band_width(const Laplacian& plain) {
  constexpr double widest_for_alpha = 4;  // It is reached at α = 1.
  constexpr double least_points_a_band_cell = 30;
  constexpr double narrowest = 2;
  constexpr double widest_for_stencil = 5;  // The outer weights of longer stencils are negligible.
  double for_alpha = widest_for_alpha * std::min(2 - plain.stencil().alpha, 1.0);
  for (const Axis& axis : plain.grid().axes())
    for_alpha = std::min(for_alpha, static_cast<double>(axis.points) / least_points_a_band_cell);
  const double for_stencil = std::clamp(plain.stencil().effective_order() / 2.0, narrowest, widest_for_stencil);
  return std::max(for_alpha, for_stencil);
}

/// What differences of φ within a cell of a point show.
struct LocalShape {
  Point gradient{};
  /// The largest sum of a third and a fourth difference, over the spacing. It is small where φ is smooth.
  double roughness = 0;
};

LocalShape local_shape(const std::function<double(const Point&)>& shape, const Grid& grid, const Point& x, double phi) {
  LocalShape local;
  for (int a = 0; a < grid.dimension(); ++a) {
    const double spacing = grid.axis(a).spacing();
    const auto at = [&](double cells) {
      Point moved = x;
      moved[a] += cells * spacing;
      return shape(moved);
    };
    const double ahead = at(1);
    const double behind = at(-1);
    const double half_ahead = at(0.5);
    const double half_behind = at(-0.5);
    local.gradient[a] = (ahead - behind) / (2 * spacing);
    const double third = (ahead - behind) / 2 - (half_ahead - half_behind);
    const double fourth = ahead + behind - 4 * (half_ahead + half_behind) + 6 * phi;
    local.roughness = std::max(local.roughness, (std::abs(third) + std::abs(fourth)) / spacing);
  }
  return local;
}

/// Returns the distance to the nearest wall of the box, which is infinite if the box is periodic.
double distance_to_box(const Grid& grid, const Point& x) {
  double distance = INFINITY;
  for (int a = 0; a < grid.dimension(); ++a) {
    const Axis& axis = grid.axis(a);
    if (!axis.periodic) distance = std::min({distance, x[a] - axis.lower, axis.upper - x[a]});
  }
  return distance;
}

}  // namespace

ShapeWall::ShapeWall(const std::function<double(const Point&)>& shape, Laplacian& plain)
    : plain_(plain), band_cells_(band_width(plain)), points_(plain.grid().local_points()), layer_(points_.size()) {
  constexpr double lowest_finite = -1e100;
  const Grid& grid = plain.grid();
  double largest = 0;
  collectively(grid.comm(), [&] {
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      const Point x = grid.point(j);
      const double phi = shape(x);
      if (!(phi > lowest_finite))
        throw bad_input("-shape is not real and finite at ", grid.describe(x), "; give it a value there");
      points_[local] = classify(shape, x, phi);
      if (outside(local)) return;
      layer_[local] = std::pow(-phi, plain.stencil().alpha / 2);
      largest = std::max(largest, layer_[local]);
    });
  });
  largest = global_max(grid.comm(), largest);
  if (largest == 0) return;
  for (double& value : layer_) value /= largest;
}

ShapeWall::ClassifiedPoint ShapeWall::classify(const std::function<double(const Point&)>& shape, const Point& x,
                                               double phi) const {
  if (phi >= 0) return {Region::outside};
  const Grid& grid = plain_.grid();
  double cell = 0;
  for (const Axis& axis : grid.axes()) cell = std::max(cell, axis.spacing());
  const double band = band_cells_ * cell;
  const double to_box = distance_to_box(grid, x);
  const auto [gradient, roughness] = local_shape(shape, grid, x, phi);
  const double slope = std::hypot(gradient[0], gradient[1], gradient[2]);
  const double depth = -phi / slope;
  const bool is_smooth = roughness < crease_roughness * slope;

  if (depth > band) {
    if (to_box > band && is_smooth) return {Region::core, std::pow(band / depth, weight_power)};
    return {Region::irregular};
  }
  const bool shape_is_nearer_than_box = depth < to_box * (1 + wall_tolerance);
  if (!shape_is_nearer_than_box) return {Region::irregular};

  // A Newton step along the gradient shows whether the wall really lies at that depth.
  Point wall = x;
  for (int a = 0; a < 3; ++a) wall[a] += depth * gradient[a] / slope;
  const double reduction = std::abs(shape(wall) / phi);
  if (depth <= least_depth * cell) return {reduction <= 1 ? Region::outside : Region::irregular};
  if (reduction < newton_reduction && is_smooth) return {Region::band, 0, depth / cell};
  return {Region::irregular};
}

// Round each point of the band, a straight line in φ is fitted to the values of K times the layer in the core.
Reals ShapeWall::correction() const {
  const std::size_t size = layer_.size();
  const double alpha = plain_.stencil().alpha;
  const auto phi = [&](std::size_t j) { return std::pow(layer_[j], 2 / alpha); };

  // K is real, so one product serves two fields. The real part is K times the layer, and the imaginary part is K times
  // the indicator of the inside. Both are divided by K's norm.
  Field products(size);
  for (std::size_t j = 0; j < size; ++j) products[j] = {layer_[j], outside(static_cast<Index>(j)) ? 0.0 : 1.0};
  plain_.multiply(products.data(), products.data(), 1 / plain_.norm());

  // The real parts are the local weighted sums of φ^k, and the imaginary parts are the sums of φ^k times K's layer.
  std::array<Field, 3> moments{Field(size), Field(size), Field(size)};
  for (int k = 0; k < 3; ++k) {
    for (std::size_t j = 0; j < size; ++j)
      moments[k][j] = points_[j].weight * std::pow(phi(j), k) * Complex(1, products[j].real());
    smooth(plain_.transform(), moments[k]);
  }

  const double sign = std::copysign(1.0, plain_.gamma());
  Reals diagonal(size);
  for (std::size_t j = 0; j < size; ++j) {
    const double weight = moments[0][j].real();
    if (points_[j].region != Region::band || weight < least_fit_weight) continue;
    const double mean_phi = moments[1][j].real() / weight;
    const double mean_product = moments[0][j].imag() / weight;
    const double variance = moments[2][j].real() / weight - mean_phi * mean_phi;
    const double covariance = moments[1][j].imag() / weight - mean_phi * mean_product;
    const double slope = covariance / (variance + slope_damping * mean_phi * mean_phi);
    const double extrapolated = mean_product + slope * (phi(j) - mean_phi);
    const double fitted = (extrapolated - products[j].real()) / layer_[j];

    const double of_outside = removable_of_outside * sign * products[j].imag();
    const double of_diagonal = removable_of_diagonal * std::abs(plain_.diagonal()) / plain_.norm() /
                               std::pow(std::max(points_[j].depth, 1.0), alpha);
    // Above the order 2, K has entries of both signs beside its diagonal, and neither bound keeps it definite.
    const double removable = alpha > 2 ? 0 : std::max(of_outside, of_diagonal);
    diagonal[j] = plain_.norm() * sign * std::max(sign * fitted, -removable);
  }
  return diagonal;
}

}  // namespace fnls
