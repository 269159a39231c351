#pragma once

#include "states/bands/plane_waves.hpp"

namespace fnls {

/// The lowest levels of a lattice, as a function of the wavenumber. It solves for each wavenumber once, and those
/// levels are its saved state. So a computation that asks only it can be restarted by doing it again.
///
/// A wavenumber is given as a *place* in the zone: along each axis, as a share of 2π over the side of the cell. The
/// zone's edges are at ±1/2.
///
/// Of a small cell each rank takes wavenumbers of its own, by plane waves where those will do. A large cell is shared
/// among the ranks, and goes to a ModeSearch that starts from the last modes. Every call is collective.
class BlochLevels {
 public:
  /// `hermitian` says whether the cell's linear part is.
  BlochLevels(MPI_Comm comm, const Problem& cell, std::size_t components, Index count, bool hermitian, Watch& watch);
  BlochLevels(const BlochLevels&) = delete;

  const char* method() const;
  /// Returns the levels at each place, by rising real parts. It completes a piece of the watch after each solve.
  std::vector<std::vector<Complex>> at(const std::vector<Point>& places);
  /// The wavenumbers that have been solved for, and the pieces of work that this job has spent on them.
  Index solved() const { return static_cast<Index>(known_.size()); }
  Index pieces() const { return pieces_; }
  /// Returns the modes at the zone's centre, on the points that this rank has of the cell's grid.
  Modes modes_at_centre(const Grid& grid);

  void transfer(Archive& archive);

 private:
  /// A place in whole units, which stands for all places that have the same levels.
  using Key = MultiIndex;

  Key key_of(const Point& place) const;
  /// It is collective on the communicator of `grid_`.
  Modes solve(const Key& key, bool normalises);
  void solve_batch(const std::vector<Key>& keys);

  MPI_Comm comm_;
  Problem cell_;
  std::size_t components_;
  Index count_;
  bool hermitian_, is_even_, is_small_;
  Watch& watch_;
  /// That of a small cell lies on each rank alone.
  Grid grid_;
  std::map<Key, std::vector<Complex>> known_;
  std::vector<Field> last_modes_;
  PlaneWaveRoom room_;
  Index pieces_ = 0;
};

/// Returns the wavenumber at a place in the zone of this cell.
Point wavenumber_at(const std::vector<Axis>& axes, const Point& place);

}  // namespace fnls
