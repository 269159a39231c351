// Testing, on the whole grid, whether a coefficient of the equation stays the same under a shift or a turn.
#pragma once

#include "operator/symbol.hpp"

namespace fnls {

/// All shifts along one axis, or all turns about the origin in the plane of two axes.
struct Motion {
  static Motion shift(int axis) { return {axis, std::nullopt}; }
  static Motion turn(int axis, int second_axis) { return {axis, second_axis}; }
  bool is_turn() const { return second_axis.has_value(); }

  int axis;
  std::optional<int> second_axis;
};

/// A coefficient at the position x. It may depend on the fields too, and takes those from this rank's point `local`.
using Coefficient = std::function<Complex(Index local, const Point& x)>;

/// Collective. Whether the coefficient has the same value at every point of the grid as at the one place to which the
/// motion can bring all points of that orbit. If it throws anywhere, it does not count as invariant.
bool is_invariant(const Grid& grid, const Motion& motion, const Coefficient& coefficient);

/// Collective. Whether the operator of a symbol commutes with the motion, by the symbol's value at every wavenumber.
bool is_invariant_symbol(const Grid& grid, const Motion& motion, const Symbol& symbol);

}  // namespace fnls
