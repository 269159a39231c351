// The path through the zone along which bands are drawn. Places are those of BlochLevels.
#pragma once

#include "grid/grid.hpp"

namespace fnls {

struct ZonePath {
  std::vector<Point> places;
  /// The number of each corner among the places, and its name. G stands for Γ.
  std::vector<Index> corners;
  std::vector<std::string> names;
};

/// Returns the middles of the zone's faces, one for each axis.
std::vector<Point> face_centres(std::size_t dimension);
/// Whether the cell is a square or a cube, or has one axis.
bool has_equal_sides(const std::vector<Axis>& axes);

/// Returns the usual path of a square or cubic lattice if the axes are alike, and otherwise the longer one of a
/// rectangular lattice. Its points are about evenly spaced, and at least as many as its corners.
ZonePath zone_path(const std::vector<Axis>& axes, bool axes_are_alike, Index points);

}  // namespace fnls
