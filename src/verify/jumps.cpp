#include "verify/jumps.hpp"

#include "equation/coefficients.hpp"
#include "grid/grid.hpp"

namespace fnls {
namespace {

/// The scan takes this many points of the box, and cuts the time into this many intervals. That costs milliseconds.
constexpr int scanned_points = 12;
constexpr int intervals = 4096;
/// After this many halvings of an interval, a smooth function changes by no more than rounding.
constexpr int halvings = 32;
/// An interval is searched if its slope differs by this share from its neighbours'.
constexpr double odd_slope = 1e-3;
/// Changes below these shares of the function's size are put down to rounding, over an interval and within the last
/// half of one.
constexpr double least_change = 1e-12;
constexpr double least_jump = 1e-8;

using FunctionOfTime = std::function<Complex(double)>;

/// Halves an interval again and again, and keeps the half in which f departs further from the slope. Returns the change
/// of f over the last half.
double jump_within(const FunctionOfTime& f, double from, double length, Complex slope) {
  Complex left = f(from);
  Complex right = f(from + length);
  for (int k = 0; k < halvings; ++k) {
    length /= 2;
    const Complex middle = f(from + length);
    if (std::abs(right - middle - slope * length) > std::abs(middle - left - slope * length)) {
      left = middle;
      from += length;
    } else {
      right = middle;
    }
  }
  return std::abs(right - left);
}

Jumps jumps_of(const FunctionOfTime& f, double final_time) {
  const double spacing = final_time / intervals;
  std::vector<Complex> values;
  double largest = 0;
  for (int k = 0; k <= intervals; ++k) {
    values.push_back(f(std::min(k * spacing, final_time)));
    largest = std::max(largest, std::abs(values.back()));
  }
  const auto slope = [&](int k) { return k >= 0 && k < intervals ? (values[k + 1] - values[k]) / spacing : 0.0; };
  Jumps jumps;
  for (int k = 0; k < intervals; ++k) {
    const Complex around = (slope(k - 1) + slope(k + 1)) / 2.0;
    if (std::abs(slope(k) - around) < odd_slope * std::abs(around) + least_change * largest / spacing) continue;
    const double height = jump_within(f, k * spacing, spacing, around);
    if (!(height > least_jump * largest)) continue;
    ++jumps.count;
    jumps.height += height;
  }
  return jumps;
}

/// Returns a point of a sequence that fills the box without a pattern, and is densest near its middle.
Point scanned_point(const std::vector<Axis>& axes, int number) {
  Point x{};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double irrational = std::sqrt(2.0 + 3.0 * static_cast<double>(a));
    const double offset = std::pow(2 * std::fmod(number * irrational, 1) - 1, 3);
    x[a] = axes[a].lower + (axes[a].upper - axes[a].lower) * (1 + offset) / 2;
  }
  return x;
}

}  // namespace

Jumps jumps_in_time(const TimeProblem& run, double density) {
  Jumps most;
  if (is_steady(run.problem) || run.final_time() == 0) return most;
  const std::vector<Profile> profiles = profiles_of(run.problem, density);
  const std::vector<Axis> axes = axes_of(run.problem);
  for (int number = 1; number <= scanned_points; ++number) {
    const Point x = scanned_point(axes, number);
    for (const Profile& profile : profiles) {
      if (profile.steady) continue;
      const Jumps found = jumps_of([&](double t) { return profile.value(x, t); }, run.final_time());
      most.count = std::max(most.count, found.count);
      most.height = std::max(most.height, found.height);
    }
  }
  return most;
}

}  // namespace fnls
