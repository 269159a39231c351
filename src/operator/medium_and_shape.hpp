#pragma once

#include "grid/grid.hpp"

namespace fnls {

class Laplacian;
class Transform;

/// A medium and a shape turn K into w K w + c, with diagonal w and c. These hold them at this rank's points.
struct MediumAndShape {
  /// Collective. `plain` is K without them. Throws bad_input for a medium that is not positive, and for a shape with no
  /// point inside.
  MediumAndShape(const Problem& problem, Laplacian& plain);

  /// √a inside the shape, and 0 outside.
  Reals weight;
  /// Next to the shape's wall, what puts the discrete wall there. Outside it is K's norm, so that those points, which
  /// nothing couples to, stay out of the low spectrum. Empty without a shape.
  Reals correction;
  /// Of a, and of c, over all ranks.
  double lowest = 1, highest = 1, largest_correction = 0;
  bool has_medium;

  double correction_at(Index j) const { return correction.empty() ? 0 : correction[j]; }
  /// Makes a field zero outside the shape.
  void confine(Complex* u) const {
    for (std::size_t j = 0; j < correction.size(); ++j) u[j] = weight[j] > 0 ? u[j] : 0;
  }
};

/// Collective. By a Gaussian of two cells, cut off at eight, on the transform of the grid's embedding.
void smooth(Transform& transform, Field& values);

/// For a TransformInput of weight · u.
inline auto weighted_by(const Reals& weight, const Complex* u) {
  return [&weight, u](Index first, Index count, Complex* to) {
    for (Index j = 0; j < count; ++j) to[j] = weight[first + j] * u[first + j];
  };
}

}  // namespace fnls
