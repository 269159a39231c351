// A mask alone puts a curved wall up to a cell off. Near a wall every solution behaves like the layer |φ|^{α/2}, with φ
// the shape's function, and the true operator takes that layer to a function which is smooth up to the wall. So within
// a few cells of the wall, a diagonal makes the discrete operator give the layer the values that it has further in.
#include "operator/medium_and_shape.hpp"

#include "fourier/multipliers.hpp"
#include "operator/laplacian.hpp"
#include "support/errors.hpp"
#include "support/options.hpp"

namespace fnls {
namespace {

constexpr double least_cells = 1e-3;

struct Place {
  enum Kind : std::uint8_t { outside, band, core, other } kind;
  /// Of a point of the core, in the fit. It falls quickly with the depth, as the layer may have a ridge further in.
  double weight = 0;
  /// Of a point of the band, in cells.
  double depth = 0;
};

/// Where a point lies. `other` takes no part in the fit: it is near the box's wall, or on a crease or a jump of φ, as
/// at a corner. K takes a crease of the layer to a spike, which a fit would spread along the wall.
Place place_of(const std::function<double(const Point&)>& shape, const Grid& grid, const Point& x, double phi,
               double band_cells) {
  if (phi >= 0) return {Place::outside};
  Point gradient{};
  double cell = 0, to_box = INFINITY, roughness = 0;
  for (int a = 0; a < grid.dimension(); ++a) {
    const Axis& axis = grid.axis(a);
    const auto at = [&](double cells) {
      Point moved = x;
      moved[a] += cells * axis.spacing();
      return shape(moved);
    };
    const double ahead = at(1), behind = at(-1), half_ahead = at(0.5), half_behind = at(-0.5);
    gradient[a] = (ahead - behind) / (2 * axis.spacing());
    const double third = (ahead - behind) / 2 - (half_ahead - half_behind);
    const double fourth = ahead + behind - 4 * (half_ahead + half_behind) + 6 * phi;
    roughness = std::max(roughness, (std::abs(third) + std::abs(fourth)) / axis.spacing());
    cell = std::max(cell, axis.spacing());
    if (!axis.periodic) to_box = std::min({to_box, x[a] - axis.lower, axis.upper - x[a]});
  }
  const double slope = std::hypot(gradient[0], gradient[1], gradient[2]), depth = -phi / slope;
  const bool creased = !(roughness < 0.03 * slope);
  if (depth > band_cells * cell)
    return to_box > band_cells * cell && !creased ? Place{Place::core, std::pow(band_cells * cell / depth, 4)}
                                                  : Place{Place::other};
  if (!(depth < to_box * (1 + 1e-6))) return {Place::other};
  Point wall = x;
  for (int a = 0; a < 3; ++a) wall[a] += depth * gradient[a] / slope;
  const double missed = std::abs(shape(wall) / phi);
  if (depth <= least_cells * cell) return {missed <= 1 ? Place::outside : Place::other};
  return {missed < 0.2 && !creased ? Place::band : Place::other, 0, depth / cell};
}

/// In cells. The grid's error at a wall reaches further in with a long stencil, and with a small α; but on a coarse
/// grid a wide band leaves too small a core.
double band_width(const Laplacian& plain) {
  double for_alpha = std::min(4 * (2 - plain.stencil().alpha), 4.0);
  for (const Axis& axis : plain.grid().axes()) for_alpha = std::min(for_alpha, static_cast<double>(axis.points) / 30);
  return std::max(for_alpha, std::clamp(plain.stencil().effective_order() / 2.0, 2.0, 5.0));
}

// Round each point, a straight line in φ is fitted to the core's products.
Reals wall_correction(Laplacian& plain, const std::vector<Place>& places, const Field& layer) {
  Field product(layer.size());
  for (std::size_t j = 0; j < layer.size(); ++j)
    product[j] = {layer[j].real(), places[j].kind == Place::outside ? 0.0 : 1.0};
  plain.multiply(product.data(), product.data(), 1 / plain.norm());
  const auto phi = [&](std::size_t j) { return std::pow(layer[j].real(), 2 / plain.stencil().alpha); };
  // The means of φ^k as real parts, and of φ^k times the product as imaginary parts.
  std::array<Field, 3> means{Field(layer.size()), Field(layer.size()), Field(layer.size())};
  for (int k = 0; k < 3; ++k) {
    for (std::size_t j = 0; j < layer.size(); ++j)
      means[k][j] = places[j].weight * std::pow(phi(j), k) * Complex(1, product[j].real());
    smooth(plain.transform(), means[k]);
  }
  Reals correction(layer.size());
  for (std::size_t j = 0; j < layer.size(); ++j) {
    const double weight = means[0][j].real();
    if (places[j].kind != Place::band || weight < 1e-6) continue;
    const double middle = means[1][j].real() / weight, mean = means[0][j].imag() / weight;
    const double spread = means[2][j].real() / weight - middle * middle;
    const double slope = (means[1][j].imag() / weight - middle * mean) / (spread + 1e-3 * middle * middle);
    const double fitted = (mean + slope * (phi(j) - middle) - product[j].real()) / layer[j].real();
    // K must stay definite whatever the formula. So the fit takes away at most half of what the outside adds to a row,
    // which is the product's imaginary part, or a little of the diagonal for the sake of the long stencils.
    const double sign = std::copysign(1.0, plain.gamma());
    const double most =
        std::max(0.5 * sign * product[j].imag(), 0.08 * std::abs(plain.diagonal()) / plain.norm() /
                                                     std::pow(std::max(places[j].depth, 1.0), plain.stencil().alpha));
    correction[j] = plain.norm() * sign * std::max(sign * fitted, -most);
  }
  return correction;
}

}  // namespace

void smooth(Transform& transform, Field& values) {
  const auto gain = [](double xi) {
    double sum = 0;
    for (int k = -8; k <= 8; ++k) sum += std::exp(-k * k / 8.0) * std::cos(k * xi);
    return sum / std::sqrt(8 * pi);
  };
  const Index n = transform.row_length();
  Reals along(n);
  transform.apply(values.data(), values.data(), [&](Complex* entries, Index row) {
    const Point first = transform.frequency(row);
    for (Index j = 0; (row == 0 || transform.dimension() == 1) && j < n; ++j)
      along[j] = gain(first[0] + 2 * pi * j / n);
    multiply_real(n, entries, along.data(), transform.normalisation() * gain(first[1]) * gain(first[2]));
  });
}

MediumAndShape::MediumAndShape(const Problem& problem, Laplacian& plain)
    : weight(plain.grid().local_points(), 1.0), has_medium(static_cast<bool>(problem.medium)) {
  const Grid& grid = plain.grid();
  std::vector<Place> places(problem.shape ? weight.size() : 0);
  const double band_cells = band_width(plain);
  Field layer(problem.shape ? weight.size() : 0);
  std::array<double, 3> largest{-INFINITY, 0, 0};  // -a, a and the layer
  collectively(grid.comm(), [&] {
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      const Point x = grid.point(j);
      if (problem.shape) {
        const double phi = problem.shape(x);
        if (!(phi > -1e100))
          throw bad_input("-shape is not real and finite at ", grid.describe(x), "; give it a value there");
        places[local] = place_of(problem.shape, grid, x, phi, band_cells);
        if (places[local].kind == Place::outside) return void(weight[local] = 0);
        largest[2] = std::max(largest[2], (layer[local] = std::pow(-phi, plain.stencil().alpha / 2)).real());
      }
      const double a = problem.medium ? problem.medium(x) : 1;
      if (!(a > tiny && a < huge))
        throw bad_input("-medium is ", std::isnan(a) ? "not real" : text(a), " at ", grid.describe(x),
                        "; it must be positive everywhere");
      weight[local] = std::sqrt(a);
      largest = {std::max(largest[0], -a), std::max(largest[1], a), largest[2]};
    });
  });
  reduce(grid.comm(), largest, MPI_MAX);
  if (largest[1] == 0)
    throw bad_input(
        "-shape leaves no point of the grid inside; the inside is where it is negative, as in r-1 for a disc");
  std::tie(lowest, highest) = std::pair(-largest[0], largest[1]);
  if (!problem.shape) return;
  for (Complex& value : layer) value /= largest[2];
  correction = plain.dispersion() || plain.gamma() == 0 ? Reals(weight.size()) : wall_correction(plain, places, layer);
  for (std::size_t j = 0; j < weight.size(); ++j) {
    correction[j] = weight[j] > 0 ? weight[j] * weight[j] * correction[j] : highest * plain.norm();
    if (weight[j] > 0) largest_correction = std::max(largest_correction, std::abs(correction[j]));
  }
  largest_correction = global_max(grid.comm(), largest_correction);
}

}  // namespace fnls
