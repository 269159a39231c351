#pragma once

#include "grid/partition.hpp"
#include "support/array.hpp"
#include "support/ranks.hpp"

namespace fnls {

using MultiIndex = std::array<Index, 3>;

/// The points x_j, j = 0 .. points - 1. Walls lie `wall` cells beyond the first and the last. On a periodic axis the
/// first point is at `lower`, and `upper` stands for it too.
struct Axis {
  Index points = 0;
  double lower = 0;
  double upper = 0;
  bool periodic = false;
  double wall = 1;

  /// Returns the distance from `lower` to x_j, in cells.
  double cells_to(Index j) const { return static_cast<double>(j) + (periodic ? 0 : wall); }
  double cells() const { return cells_to(points - 1) + (periodic ? 1 : wall); }
  /// Brings an index into range on a periodic axis. Between walls it returns j itself.
  Index wrapped(Index j) const { return periodic ? (j % points + points) % points : j; }
  double spacing() const { return (upper - lower) / cells(); }
  double coordinate(Index j) const { return lower + cells_to(j) * spacing(); }
};

/// `domain` holds a pair of ends for each axis, or one pair for all.
std::vector<Axis> axes_of(const std::vector<Index>& grid, const std::vector<double>& domain, bool periodic = false);
inline bool is_periodic(const Problem& problem) { return problem.boundary == "periodic"; }
std::vector<Axis> axes_of(const Problem& problem);
/// Says whether the walls are part of the problem, and do not stand in for the whole space.
inline bool has_physical_walls(const Problem& problem) { return problem.fit_walls || problem.shape; }

/// Returns a pair of ends for each axis.
std::vector<double> box_of(const Problem& problem);

/// Returns the product of the sizes as a real number, since unchecked sizes might overflow an integer.
inline double point_count(const std::vector<Index>& grid) {
  double product = 1;
  for (const Index points : grid) product *= static_cast<double>(points);
  return product;
}

/// Returns the order of the circulants that go with an axis.
Index circulant_order(const Axis& axis);

/// The box, its points, and who owns which. In every dimension a rank owns whole lines of points.
///
/// In 2D and 3D a line runs along the last axis, and ranks own whole x-planes. In 1D the points are dealt like cards
/// to P ≈ √M interleaved lines (line l holds the points l, l + P, l + 2P, ...), which lets a distributed FFT manage
/// with one exchange, as in 2D. A short periodic axis on one rank is a single line, for a single FFTW plan. "Natural"
/// order is C order, as in files.
class Grid {
 public:
  Grid(MPI_Comm comm, std::vector<Axis> axes);
  /// Returns a 1D grid with this many points at the same spacing, dealt to the same lines. Only for 1D.
  Grid with_points(Index points) const;

  MPI_Comm comm() const { return comm_; }
  int rank() const { return rank_; }
  int dimension() const { return static_cast<int>(axes_.size()); }
  const std::vector<Axis>& axes() const { return axes_; }
  const Axis& axis(int a) const { return axes_[a]; }
  bool interleaved() const { return axes_.size() == 1; }
  bool periodic() const { return axes_[0].periodic; }
  Index points() const { return points_; }
  Index local_points() const { return lines_.points(); }
  /// The volume of a cell, h^d.
  double cell() const { return cell_; }

  const Partition& line_owners() const { return line_owners_; }
  Lines lines_of(int rank) const {
    const Index count = line_owners_.count(rank);
    const Index all = line_owners_.total();
    return {count, points() / all, std::clamp<Index>(points() % all - line_owners_.first(rank), 0, count)};
  }
  const Lines& lines() const { return lines_; }
  /// The index along the last axis advances by this from one point of a line to the next.
  Index stride() const { return interleaved() ? line_owners_.total() : 1; }
  /// Returns the multi-index of the first point of one of this rank's lines.
  MultiIndex line_start(Index local_line) const {
    const Index line = line_owners_.first(rank_) + local_line;
    return {line / line_owners_.unit, line % line_owners_.unit, 0};
  }

  /// Returns the local line that holds the point at this position in the rank's arrays.
  Index line_at(Index local) const {
    const Index in_longer = lines_.offset(lines_.longer);
    if (local < in_longer) return local / (lines_.size + 1);
    return lines_.longer + (local - in_longer) / lines_.size;
  }
  /// Returns the multi-index of the point at this position in the rank's arrays.
  MultiIndex index_of(Index local) const {
    const Index line = line_at(local);
    MultiIndex j = line_start(line);
    j[axes_.size() - 1] += (local - lines_.offset(line)) * stride();
    return j;
  }
  Point point(const MultiIndex& j) const {
    Point x{};
    for (int a = 0; a < dimension(); ++a) x[a] = axes_[a].coordinate(j[a]);
    return x;
  }
  /// Names a point for a message, as in "x = 1, y = 2".
  std::string describe(const Point& x) const;
  /// Returns a point's index in natural order.
  Index natural(const MultiIndex& j) const {
    Index index = 0;
    for (int a = 0; a < dimension(); ++a) index = index * axes_[a].points + j[a];
    return index;
  }

  /// The rank that owns a point, and the point's position in that rank's arrays.
  struct Owner {
    int rank;
    Index local;
  };
  Owner locate(Index natural) const;

  /// Calls visit(local position, multi-index) for this rank's points, in storage order.
  template <class Visit>
  void for_each_point(const Visit& visit) const {
    Index local = 0;
    for (Index line = 0; line < lines_.count; ++line) {
      MultiIndex j = line_start(line);
      for (Index m = 0; m < lines_.length(line); ++m) {
        visit(local, j);
        ++local;
        j[axes_.size() - 1] += stride();
      }
    }
  }

  /// Returns this rank's values of a function of position.
  Field sample(const std::function<Complex(const Point&)>& function) const {
    Field values(local_points());
    for_each_point([&](Index local, const MultiIndex& j) { values[local] = function(point(j)); });
    return values;
  }

 private:
  MPI_Comm comm_;
  int rank_;
  std::vector<Axis> axes_;
  Index points_ = 1;
  double cell_ = 1;
  Partition line_owners_;
  Lines lines_;
};

}  // namespace fnls
