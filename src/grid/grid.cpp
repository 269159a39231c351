#include "grid/grid.hpp"

#include <utility>

#include "grid/sizes.hpp"

namespace fnls {

std::vector<Axis> axes_of(const std::vector<Index>& grid, const std::vector<double>& domain) {
  std::vector<Axis> axes;
  for (std::size_t a = 0; a < grid.size(); ++a) {
    const std::size_t pair = domain.size() == 2 ? 0 : 2 * a;
    axes.push_back({grid[a], domain[pair], domain[pair + 1]});
  }
  return axes;
}

double point_count(const std::vector<Index>& grid) {
  double product = 1;
  for (const Index points : grid) product *= static_cast<double>(points);
  return product;
}

Grid::Grid(MPI_Comm comm, std::vector<Axis> axes) : comm_(comm), rank_(rank_of(comm)), axes_(std::move(axes)) {
  const Index units = interleaved() ? middle_divisor(circulant_order(axes_[0].points)) : axes_[0].points;
  line_owners_ = {units, rank_count(comm), dimension() == 3 ? axes_[1].points : 1};
  lines_ = lines_of(rank_);
}

Grid Grid::with_points(Index points) const {
  Grid other = *this;
  other.axes_[0].upper = axes_[0].coordinate(points);
  other.axes_[0].points = points;
  other.lines_ = other.lines_of(rank_);
  return other;
}

Index Grid::points() const {
  Index product = 1;
  for (const Axis& axis : axes_) product *= axis.points;
  return product;
}

double Grid::cell() const {
  double product = 1;
  for (const Axis& axis : axes_) product *= axis.spacing();
  return product;
}

Lines Grid::lines_of(int rank) const {
  const Index count = line_owners_.count(rank);
  const Index all = line_owners_.total();
  return {count, points() / all, std::clamp<Index>(points() % all - line_owners_.first(rank), 0, count)};
}

MultiIndex Grid::line_start(Index local_line) const {
  const Index line = line_owners_.first(rank_) + local_line;
  return {line / line_owners_.unit, line % line_owners_.unit, 0};
}

Point Grid::point(const MultiIndex& j) const {
  Point x{};
  for (int a = 0; a < dimension(); ++a) x[a] = axes_[a].coordinate(j[a]);
  return x;
}

Index Grid::natural(const MultiIndex& j) const {
  Index index = 0;
  for (int a = 0; a < dimension(); ++a) index = index * axes_[a].points + j[a];
  return index;
}

Grid::Place Grid::locate(Index natural) const {
  const Index line = interleaved() ? natural % stride() : natural / lines_.size;
  const Index along = interleaved() ? natural / stride() : natural % lines_.size;
  const int owner = line_owners_.owner(line);
  return {owner, lines_of(owner).offset(line - line_owners_.first(owner)) + along};
}

Field Grid::sample(const std::function<Complex(const Point&)>& function) const {
  Field values(local_points());
  for_each_point([&](Index local, const MultiIndex& j) { values[local] = function(point(j)); });
  return values;
}

}  // namespace fnls
