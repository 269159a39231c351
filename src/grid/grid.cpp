#include "grid/grid.hpp"

#include "grid/differences.hpp"
#include "grid/sizes.hpp"
#include "support/text.hpp"

namespace fnls {

namespace {

/// Up to this many points, one FFTW plan for a periodic axis is quicker than two stages on interleaved lines.
constexpr Index longest_single_line = 16384;

/// Says how the lines of a grid are dealt to the ranks.
Partition deal_lines(const std::vector<Axis>& axes, int ranks) {
  const Axis& x = axes[0];
  if (axes.size() == 3) return {x.points, ranks, axes[1].points};
  if (axes.size() == 2) return {x.points, ranks, 1};
  const bool single_line = x.periodic && x.points <= longest_single_line && ranks == 1;
  return {single_line ? 1 : middle_divisor(circulant_order(x)), ranks, 1};
}

}  // namespace

std::vector<Axis> axes_of(const std::vector<Index>& grid, const std::vector<double>& domain, bool periodic) {
  std::vector<Axis> axes;
  for (std::size_t a = 0; a < grid.size(); ++a) {
    const std::size_t pair = domain.size() == 2 ? 0 : 2 * a;
    axes.push_back({grid[a], domain[pair], domain[pair + 1], periodic});
  }
  return axes;
}

std::vector<Axis> axes_of(const Problem& problem) {
  std::vector<Axis> axes = axes_of(problem.grid, problem.domain, is_periodic(problem));
  if (!problem.fit_walls) return axes;
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double alpha = problem.riesz.empty() ? problem.alpha : problem.riesz[a % problem.riesz.size()];
    axes[a].wall = wall_distance(alpha, problem.space_order);
  }
  return axes;
}

std::vector<double> box_of(const Problem& problem) {
  std::vector<double> box;
  for (const Axis& axis : axes_of(problem)) box.insert(box.end(), {axis.lower, axis.upper});
  return box;
}

Index circulant_order(const Axis& axis) { return axis.periodic ? axis.points : circulant_order(axis.points); }

Grid::Grid(MPI_Comm comm, std::vector<Axis> axes) : comm_(comm), rank_(rank_of(comm)), axes_(std::move(axes)) {
  for (const Axis& axis : axes_) {
    points_ *= axis.points;
    cell_ *= axis.spacing();
  }
  line_owners_ = deal_lines(axes_, rank_count(comm));
  lines_ = lines_of(rank_);
}

Grid Grid::with_points(Index points) const {
  Grid other = *this;
  other.axes_[0].upper = axes_[0].coordinate(points) + (periodic() ? 0 : axes_[0].wall - 1) * axes_[0].spacing();
  other.axes_[0].points = points;
  other.points_ = points;
  other.lines_ = other.lines_of(rank_);
  return other;
}

std::string Grid::describe(const Point& x) const {
  std::string words;
  for (int a = 0; a < dimension(); ++a) words += text(a > 0 ? ", " : "", "xyz"[a], " = ", x[a]);
  return words;
}

Grid::Owner Grid::locate(Index natural) const {
  const Index line = interleaved() ? natural % stride() : natural / lines_.size;
  const Index along = interleaved() ? natural / stride() : natural % lines_.size;
  const int owner = line_owners_.owner(line);
  return {owner, lines_of(owner).offset(line - line_owners_.first(owner)) + along};
}

}  // namespace fnls
