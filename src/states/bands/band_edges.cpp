#include "states/bands/band_edges.hpp"

#include "support/options.hpp"

namespace fnls {
namespace {

/// The intervals of the mesh across the zone, by the dimension. They give it the zone's edges and its thirds, where
/// symmetry puts most extremes.
constexpr std::array<Index, 3> mesh_intervals{24, 12, 6};
/// Once no neighbour is higher, the step shrinks by this factor. It is large, as most peaks are points of the mesh.
constexpr double step_ratio = 8;
/// At a cusp, such as that of |k|^α with a small α, the neighbours stay apart down to any step. It ends at this one.
constexpr double shortest_step = 1e-12;
/// A round peak takes some tens of moves. A search that needs more than this crawls along a narrow ridge.
constexpr int most_moves = 400;
/// A rise below this share of the tolerance may be the eigensolver's error.
constexpr double least_rise = 1e-2;

/// Returns the points whose first coordinates each run through these values.
std::vector<Point> combinations(std::size_t dimension, const std::vector<double>& values) {
  std::vector<Point> points(1);
  for (std::size_t a = 0; a < dimension; ++a) {
    std::vector<Point> longer;
    for (Point point : points) {
      for (const double value : values) {
        point[a] = value;
        longer.push_back(point);
      }
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace

BandEdges::BandEdges(BlochLevels& levels, std::size_t dimension, const std::vector<Point>& path, double tolerance)
    : levels_(levels), tolerance_(tolerance), mesh_step_(1 / static_cast<double>(mesh_intervals[dimension - 1])) {
  // The diagonals of each plane lead away from the saddles that the axes alone would take for peaks.
  for (const Point& direction : combinations(dimension, {-1, 0, 1})) {
    const auto zeros = std::count(direction.begin(), direction.end(), 0.0);
    if (zeros == 1 || zeros == 2) directions_.push_back(direction);
  }
  std::vector<double> along_axis;
  for (Index j = 0; j < mesh_intervals[dimension - 1]; ++j) along_axis.push_back(static_cast<double>(j) * mesh_step_);
  mesh_ = combinations(dimension, along_axis);
  sample(path);
  sample(mesh_);
}

std::vector<std::vector<Complex>> BandEdges::sample(const std::vector<Point>& places) {
  std::vector<std::vector<Complex>> levels = levels_.at(places);
  edges_.resize(levels.front().size(), {{{huge, {}}, {-huge, {}}}});
  for (std::size_t j = 0; j < places.size(); ++j) {
    for (std::size_t band = 0; band < edges_.size(); ++band) {
      const double level = levels[j][band].real();
      if (level < edge(band, bottom).level) edges_[band][bottom] = {level, places[j]};
      if (level > edge(band, top).level) edges_[band][top] = {level, places[j]};
      largest_imaginary_part_ = std::max(largest_imaginary_part_, std::abs(levels[j][band].imag()));
    }
  }
  return levels;
}

std::vector<double> BandEdges::heights(std::size_t band, Side side, const std::vector<Point>& places) {
  return each(sample(places), [&](const auto& levels) { return (side == top ? 1 : -1) * levels[band].real(); });
}

std::vector<Point> BandEdges::neighbours(const Point& place, double step) const {
  return each(directions_, [&](Point neighbour) {
    for (std::size_t a = 0; a < place.size(); ++a) neighbour[a] = place[a] + step * neighbour[a];
    return neighbour;
  });
}

bool BandEdges::climb(std::size_t band, Side side, Point place, const std::function<bool()>& matters) {
  double height = heights(band, side, {place}).front();
  double step = mesh_step_ / step_ratio;
  int moves = 0;
  while (matters() && step > shortest_step) {
    const std::vector<Point> around = neighbours(place, step);
    const std::vector<double> found = heights(band, side, around);
    const auto [lowest, highest] = std::minmax_element(found.begin(), found.end());
    if (*highest > height + least_rise * tolerance_) {
      place = around[highest - found.begin()];
      height = *highest;
      ++moves;
      if (moves > most_moves) return false;
    } else if (height - *lowest > tolerance_) {
      step /= step_ratio;
    } else {
      break;
    }
  }
  return true;
}

bool BandEdges::locate(std::size_t band, Side side, const std::function<bool()>& matters) {
  const auto best = [&] { return (side == top ? 1 : -1) * edge(band, side).level; };
  // Peaks of equal height are images of each other under a symmetry, and one of them will do.
  std::vector<double> climbed{best()};
  bool has_ended = climb(band, side, edge(band, side).place, matters);
  for (const Point& place : mesh_) {
    const double height = heights(band, side, {place}).front();
    const std::vector<double> found = heights(band, side, neighbours(place, mesh_step_));
    const auto [lowest, highest] = std::minmax_element(found.begin(), found.end());
    const bool is_peak = *highest <= height + tolerance_;
    // Between the points a band rises by no more than it falls towards them.
    const bool may_be_highest = height + (height - *lowest) > best() + tolerance_;
    const auto is_equal = [&](double other) { return std::abs(other - height) <= tolerance_; };
    if (!is_peak || !may_be_highest || std::any_of(climbed.begin(), climbed.end(), is_equal)) continue;
    climbed.push_back(height);
    if (!climb(band, side, place, matters)) has_ended = false;
  }
  return has_ended;
}

}  // namespace fnls
