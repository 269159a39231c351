#include "states/minimise/line_minimum.hpp"

namespace fnls {
namespace {

/// A step changes the fields by at most this share of their norm, so that a descent does not jump to another well.
constexpr double longest_relative_step = 0.5;
/// The preconditioner approximates the inverse Hessian, so the minimum lies near Newton's step.
constexpr double first_theta = 1;
/// Conjugate directions need accurate minima, so the slope must fall to this share of its first value.
constexpr double slope_reduction = 1e-3;
/// Once the ends of the bracket are within this ratio, its lower end is as good as any point in it.
constexpr double narrow_bracket = 1.01;
/// Until there is a bracket, a trial without a usable secant goes this many times as far as the last.
constexpr double expansion = 4;
/// Secants take two or three trials. This limit only ends a bisection towards the end of the constraint.
constexpr int most_trials = 16;

}  // namespace

LineMinimum find_minimum(SearchLine& line) {
  using Sample = SearchLine::Sample;
  const std::optional<Sample> origin = line.nearest_origin();
  if (!origin) return {line.unscaled_origin(), true};
  const double longest = longest_relative_step * line.field_over_direction();
  if (!std::isfinite(longest) || origin->slope >= 0) return {*origin, false};

  // The functional falls at `low`. At `high` it rises, or the constraint has ended.
  Sample low = *origin;
  double high = INFINITY;
  bool constraint_ends_at_high = false;
  Sample previous = *origin;
  double theta = std::min(first_theta, longest);
  for (int trial = 0; trial < most_trials && high > narrow_bracket * low.theta; ++trial) {
    const std::optional<Sample> sample = line.on_constraint(theta, low.squared_scales);
    std::optional<double> secant;
    if (sample) {
      const bool is_flat = std::abs(sample->slope) <= -slope_reduction * origin->slope;
      const bool falls_at_longest = sample->slope < 0 && theta == longest;
      if (is_flat || falls_at_longest) return {*sample, false};
      secant = theta - sample->slope * (theta - previous.theta) / (sample->slope - previous.slope);
      previous = *sample;
    }
    if (sample && sample->slope < 0) {
      low = *sample;
    } else {
      high = theta;
      constraint_ends_at_high = !sample;
    }

    if (secant && low.theta < *secant && *secant < high) {
      theta = *secant;
    } else if (std::isfinite(high)) {
      theta = (low.theta + high) / 2;
    } else {
      theta *= expansion;
    }
    theta = std::min(theta, longest);
  }
  return {low, constraint_ends_at_high};
}

}  // namespace fnls
