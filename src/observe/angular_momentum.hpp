#pragma once

#include "grid/point_gather.hpp"

namespace fnls {

/// Finds ∫ ū (r × -i∇) u in 2D and 3D, by central differences of order 16. Spectral derivatives would cost two more
/// transforms in every step. Every call is collective.
class AngularMomentum {
 public:
  explicit AngularMomentum(const Grid& grid);

  /// Returns this rank's share of the integral, without the cell volume.
  Point of(const Field& u);

 private:
  /// Returns the values that lie `cells` further along an axis than those of one of this rank's lines, which begins at
  /// the point `start`. Along the line itself they come from `extended_line_`.
  const Complex* line_ahead(const Field& u, Index line, const MultiIndex& start, int axis, Index cells) const;

  const Grid& grid_;
  /// The points in a plane of constant x.
  Index plane_points_;
  /// The planes after this rank's last, as far as the difference reaches and they exist.
  Field halo_;
  /// It fetches the halo. One rank alone needs none.
  std::optional<PointGather> neighbours_;
  /// A copy of the present line, followed by what lies beyond its end.
  Field extended_line_;
  /// A line beyond a wall.
  Field zeros_;
};

}  // namespace fnls
