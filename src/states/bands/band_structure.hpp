#pragma once

#include "states/bands/bloch_levels.hpp"
#include "states/bands/zone_path.hpp"

namespace fnls {

/// An interval in which no level of the whole zone has its real part.
struct Gap {
  /// The number of bands below it.
  std::size_t number;
  double lower, upper;
};

struct BandStructure {
  ZonePath path;
  /// The levels at each place of the path.
  std::vector<std::vector<Complex>> levels;
  /// The levels at the opposite places. It is empty unless the cell has one axis and they differ.
  std::vector<std::vector<Complex>> opposite_levels;
  /// The lowest real part of any level, and the highest that the last band has been seen to reach.
  double bottom = 0, top = 0;
  bool is_bottom_located = true;
  std::vector<Gap> gaps;
  /// The gaps whose edges could not be located, or whose width the finer grid does not confirm.
  std::vector<Gap> doubtful_gaps;
  /// Bands that come closer than this count as touching, and a smaller imaginary part counts as zero.
  double resolution = 0;
  double largest_imaginary_part = 0;
  /// How far each band moves on the finer grid, and the size of the levels against which that is judged.
  std::vector<double> errors;
  double scale = 0;
};

struct BandRequest {
  std::vector<Axis> axes;
  /// The points of the path. With 0 there is a usual number of them.
  Index points;
  bool hermitian;
  /// The errors are measured at every point of the path. Otherwise that is done at its corners and at the gaps' edges.
  bool checks_whole_path;
};

/// Collective. `finer` gives the levels of the same lattice on a finer grid.
BandStructure find_band_structure(BlochLevels& levels, BlochLevels& finer, const BandRequest& request);

}  // namespace fnls
