#pragma once

#include "states/bands/bloch_levels.hpp"

namespace fnls {

/// The lowest and the highest real part of each band over the whole zone. Band n is the nth level at each wavenumber,
/// and so is continuous even where levels cross.
///
/// It samples a mesh over the zone, and then climbs by a compass search from each of its peaks that could be the
/// highest. Such a search can be held up by a kink. But the top of a band has a kink only where it touches the next
/// band, and there is no gap there to be missed. Every call is collective.
class BandEdges {
 public:
  enum Side { bottom, top };
  struct Edge {
    double level;
    Point place;
  };

  /// Samples the path and the mesh. An edge is located to within about `tolerance`.
  BandEdges(BlochLevels& levels, std::size_t dimension, const std::vector<Point>& path, double tolerance);

  /// The furthest that a band has been seen to reach.
  const Edge& edge(std::size_t band, Side side) const { return edges_[band][side]; }
  /// How far the bottom of the next band lies above the top of this one, as far as has been seen.
  double gap_above(std::size_t band) const { return edge(band + 1, bottom).level - edge(band, top).level; }
  double largest_imaginary_part() const { return largest_imaginary_part_; }

  /// Seeks an edge for as long as it `matters`. Returns false if a search has not come to an end.
  bool locate(std::size_t band, Side side, const std::function<bool()>& matters);

 private:
  /// Returns the levels at some places, and lets them move the edges.
  std::vector<std::vector<Complex>> sample(const std::vector<Point>& places);
  /// Returns a band's real parts at some places, with the sign that makes this side the highest.
  std::vector<double> heights(std::size_t band, Side side, const std::vector<Point>& places);
  std::vector<Point> neighbours(const Point& place, double step) const;
  bool climb(std::size_t band, Side side, Point place, const std::function<bool()>& matters);

  BlochLevels& levels_;
  double tolerance_;
  double mesh_step_;
  std::vector<Point> mesh_, directions_;
  std::vector<std::array<Edge, 2>> edges_;
  double largest_imaginary_part_ = 0;
};

}  // namespace fnls
