#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// Finds the wall of a shape between the points of a grid, and the diagonal that makes K put its wall there.
///
/// A mask alone puts a curved wall up to a cell off. Near a wall every solution behaves like the boundary layer
/// |φ|^{α/2}, where φ is the shape's function, and the true operator takes that layer to a function which is smooth up
/// to the wall. So in a band of a few cells along the wall, a diagonal makes the discrete operator give the layer the
/// values that are extrapolated from further in. Every call is collective.
class ShapeWall {
 public:
  /// The inside is where `shape` is negative, and `plain` is K without it. Throws bad_input where `shape` has no value.
  ShapeWall(const std::function<double(const Point&)>& shape, Laplacian& plain);

  /// Says whether one of this rank's points is outside the shape, or so near its wall that it counts as outside.
  bool outside(Index j) const { return points_[j].region == Region::outside; }
  /// Returns the diagonal to add to K, which is zero beyond the band. The shape must have a point inside.
  Reals correction() const;

 private:
  enum class Region : std::uint8_t {
    outside,
    band,  ///< The point is near the wall, and gets a correction.
    core,  ///< The point is further in, and K's values there are extrapolated to the band.
    /// The point is inside, but takes no part. It is near the box's wall, or on a crease or a jump of φ, as at a
    /// corner. K takes a crease of the layer to a spike, which the fit would spread along the wall.
    irregular,
  };
  struct ClassifiedPoint {
    Region region = Region::outside;
    /// A core point's weight in the fit. It falls quickly with the depth, as the layer may have a ridge further in.
    double weight = 0;
    /// A band point's distance from the wall, in cells.
    double depth = 0;
  };

  ClassifiedPoint classify(const std::function<double(const Point&)>& shape, const Point& x, double phi) const;

  Laplacian& plain_;
  double band_cells_;
  std::vector<ClassifiedPoint> points_;
  Reals layer_;  ///< |φ|^{α/2} inside the shape, scaled to a maximum of 1
};

}  // namespace fnls
