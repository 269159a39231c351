#include "equation/motion.hpp"

#include "equation/wavenumbers.hpp"

namespace fnls {
namespace {

/// What rounding may change a radius by, and a value by, as a share of itself.
constexpr double rounding_of_radius = 1e-14;
constexpr double rounding_of_value = 1e-12;
/// What cancellation may leave of a value, as a share of the largest value anywhere.
constexpr double rounding_of_largest = 1e-15;

/// Collects how far a function's values lie from those at the representatives of their orbits.
class Comparison {
 public:
  Comparison(const Grid& grid, const Motion& motion) : grid_(grid), motion_(motion) {}

  /// Returns false if the function has no value to compare.
  bool add(const Point& x, const std::function<Complex(const Point&)>& function) try {
    const Complex here = function(x);
    const Complex there = function(representative(x, 1));
    if (!std::isfinite(std::abs(here))) return true;  // Such points lie outside a shape, or at a symbol's pole.
    largest_ = std::max(largest_, std::abs(here));
    double excess = std::abs(here - there) - rounding_of_value * std::abs(here);
    if (excess > 0 && motion_.is_turn()) {
      // Rounding may have put the representative on the other side of a jump.
      const Complex outer = function(representative(x, 1 + rounding_of_radius));
      const Complex inner = function(representative(x, 1 - rounding_of_radius));
      excess -= std::abs(outer - inner);
    }
    excess_ = std::isnan(excess) ? INFINITY : std::max(excess_, excess);
    return std::isfinite(excess_);
  } catch (const std::exception&) {
    excess_ = INFINITY;
    return false;
  }

  /// Collective.
  bool all_agree() const {
    const double largest = global_max(grid_.comm(), largest_);
    return global_max(grid_.comm(), excess_) <= rounding_of_largest * largest;
  }

 private:
  /// A shift brings a point to the middle of its axis. A turn brings it onto the first axis of the plane, where its
  /// radius is multiplied by `stretch`.
  Point representative(Point x, double stretch) const {
    const int a = motion_.axis;
    if (const std::optional<int> b = motion_.second_axis) {
      x[a] = stretch * std::hypot(x[a], x[*b]);
      x[*b] = 0;
    } else {
      x[a] = grid_.axis(a).coordinate(grid_.axis(a).points / 2);
    }
    return x;
  }

  const Grid& grid_;
  Motion motion_;
  double largest_ = 0;
  double excess_ = 0;
};

}  // namespace

bool is_invariant(const Grid& grid, const Motion& motion, const Coefficient& coefficient) {
  Comparison comparison(grid, motion);
  bool has_values = true;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    if (has_values) has_values = comparison.add(grid.point(j), [&](const Point& x) { return coefficient(local, x); });
  });
  return comparison.all_agree();
}

bool is_invariant_symbol(const Grid& grid, const Motion& motion, const Symbol& symbol) {
  if (!motion.is_turn()) return true;
  Comparison comparison(grid, motion);
  for_each_wavenumber(grid.comm(), grid.axes(),
                      [&](const Point& k, bool /*at_edge*/) { return comparison.add(k, symbol); });
  return comparison.all_agree();
}

}  // namespace fnls
