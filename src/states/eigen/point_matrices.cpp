#include "states/eigen/point_matrices.hpp"

#include "equation/source_structure.hpp"
#include "states/usable_source.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

/// Two far points have the same equation if the distances of their edges from the shift agree to this share.
constexpr double same_edge = 1e-3;
/// A growth below this share of the shift is a rounding error.
constexpr double negligible_growth = 1e-9;

bool is_farthest(const Grid& grid, const MultiIndex& j) {
  for (int a = 0; a < grid.dimension(); ++a) {
    if (j[a] == grid.axis(a).points - 1 || (j[a] == 0 && !grid.axis(a).is_radius())) return true;
  }
  return false;
}

/// Collective. Returns the nearest to `shift` of the edges that a function finds from the matrices of the longest waves
/// at the farthest points. There is none if the function finds none at some point.
std::optional<Complex> nearest_edge(
    Linearisation& linear, double shift,
    const std::function<std::optional<Complex>(const PointMatrices&, const Reals&)>& edge_of) {
  const Equation& equation = linear.equation();
  const Grid& grid = equation.grid;
  if (!is_infinite(equation.problem)) return std::nullopt;
  // A nonlinear source vanishes far out, whatever it reaches.
  const bool has_linear_source = equation.source_structure && equation.source_structure->degrees.lowest <= 1;
  if (has_nonlocal_source(equation.problem) && has_linear_source) return std::nullopt;
  std::vector<double> bottoms;
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    if (linear.preconditioner().sign(c) != linear.preconditioner().sign(0)) return std::nullopt;
    bottoms.push_back(linear.preconditioner().bottom(c));
  }

  const PointMatrices matrices(linear);
  bool is_known = true;
  Complex nearest = INFINITY;
  double farthest = 0;
  collectively(grid.comm(), [&] {
    grid.for_each_point([&](Index local, const MultiIndex& j) {
      if (!is_farthest(grid, j)) return;
      const std::optional<Complex> edge = edge_of(matrices, matrices.at(local, bottoms));
      is_known = is_known && edge.has_value();
      if (!edge) return;
      if (std::abs(*edge - shift) < std::abs(nearest - shift)) nearest = *edge;
      farthest = std::max(farthest, std::abs(*edge - shift));
    });
  });
  const double distance = -global_max(grid.comm(), -std::abs(nearest - shift));
  // In a plane or in space, a channel that reaches infinity has an edge that no single point tells.
  const bool has_channel = grid.dimension() > 1 && farthest > (1 + same_edge) * distance;
  if (on_any_rank(grid.comm(), !is_known || has_channel)) return std::nullopt;
  const bool is_nearest = std::abs(nearest - shift) == distance;
  return Complex(global_max(grid.comm(), is_nearest ? nearest.real() : -huge),
                 global_max(grid.comm(), is_nearest ? nearest.imag() : 0));
}

}  // namespace

PointMatrices::PointMatrices(Linearisation& linear)
    : equation_(linear.equation()), order_(2 * static_cast<int>(equation_.components.size())) {
  for (int column = 0; column < order_; ++column) {
    Field stack(equation_.components.size() * linear.points());
    std::fill_n(stack.data() + column / 2 * linear.points(), linear.points(), column % 2 == 0 ? 1 : imaginary_unit);
    linear.apply_part(Linearisation::Part::pointwise, stack.data(), stack.data());
    columns_.push_back(std::move(stack));
  }
}

Reals PointMatrices::at(Index j, const std::vector<double>& constants) const {
  Reals matrix;
  for (const Field& column : columns_) {
    for (std::size_t c = 0; c < constants.size(); ++c) {
      const Complex entry = column[c * equation_.grid.local_points() + j];
      matrix.insert(matrix.end(), {entry.real(), entry.imag()});
    }
  }
  const MediumAndShape* medium = equation_.laplacian().medium_and_shape();
  const double factor = medium != nullptr ? std::pow(medium->weight[j], 2) : 1;
  for (Index k = 0; k < order_; ++k) matrix[k * order_ + k] += factor * constants[k / 2];
  return matrix;
}

Reals PointMatrices::flow_of(Reals matrix) const {
  for (Index k = 0; k < Index{order_} * order_; k += 2) {
    std::swap(matrix[k], matrix[k + 1]);
    matrix[k + 1] = -matrix[k + 1];
  }
  return matrix;
}

std::array<double, 2> PointMatrices::range_of(Reals matrix) const {
  for (Index column = 0; column < order_; ++column) {
    for (Index row = column + 1; row < order_; ++row)
      matrix[column * order_ + row] = (matrix[column * order_ + row] + matrix[row * order_ + column]) / 2;
  }
  const Reals values = symmetric_eigenvalues(order_, std::move(matrix));
  return {values.front(), values.back()};
}

std::optional<Complex> edge_of_continuum(Linearisation& linear, double shift) {
  const double sign = linear.preconditioner().sign(0);
  return nearest_edge(linear, shift, [&](const PointMatrices& matrices, const Reals& matrix) -> std::optional<Complex> {
    const auto [least, greatest] = matrices.range_of(matrix);
    if (sign * least <= 0 || sign * greatest <= 0) return std::nullopt;
    Complex nearest = INFINITY;
    for (const Complex value : eigenvalues(matrices.order(), matrices.flow_of(matrix))) {
      if (value.real() > negligible_growth * (shift + std::abs(value))) return std::nullopt;
      if (std::abs(value - shift) < std::abs(nearest - shift)) nearest = {value.real(), std::abs(value.imag())};
    }
    return nearest;
  });
}

std::optional<double> lowest_free_level(Linearisation& linear, double shift) {
  const std::optional<Complex> edge =
      nearest_edge(linear, shift, [](const PointMatrices& matrices, const Reals& matrix) {
        double lowest = INFINITY;
        for (const Complex value : eigenvalues(matrices.order(), matrix)) lowest = std::min(lowest, value.real());
        return lowest;
      });
  return edge ? std::optional(edge->real()) : std::nullopt;
}

}  // namespace fnls
