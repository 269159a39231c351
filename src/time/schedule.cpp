#include "time/schedule.hpp"

#include <cstdio>
#include <cstdlib>
#include <limits>

namespace fnls {
namespace {

/// Returns k · interval, rounded to a short decimal number if that is within its rounding error. So 3 · 0.1 is 0.3, and
/// a run that ends at 0.3 and is extended takes the same steps as an unbroken one.
double decimal_multiple(double k, double interval) {
  constexpr double rounding_of_product = 5e-16;  // The interval, the product and the decimal are each rounded once.
  const double product = k * interval;
  std::array<char, 32> digits{};
  std::snprintf(digits.data(), digits.size(), "%.11e", product);
  const double rounded = std::strtod(digits.data(), nullptr);
  return std::abs(rounded - product) < rounding_of_product * std::abs(product) ? rounded : product;
}

}  // namespace

bool is_clearly_after(double later, double earlier) {
  constexpr double relative_gap = 1e-13;
  return later - earlier > relative_gap * std::abs(earlier);
}

double next_multiple(double time, double interval) {
  const double nearest = std::round(time / interval);
  const double multiple = decimal_multiple(nearest, interval);
  return is_clearly_after(multiple, time) ? multiple : decimal_multiple(nearest + 1, interval);
}

std::optional<Index> steps_between(double from, double to, double dt) {
  constexpr double tolerance = 1e-11;  // A step or a time that is given to twelve digits meets it.
  const double steps = (to - from) / dt;
  const double nearest = std::round(steps);
  if (!(nearest >= 0 && steps <= most_steps)) return std::nullopt;
  const double rounding_of_difference = 4 * std::numeric_limits<double>::epsilon() * std::abs(from) / dt;
  if (std::abs(steps - nearest) > tolerance * steps + rounding_of_difference) return std::nullopt;
  return std::llround(steps);
}

std::optional<Index> common_parts(double time, double other) {
  constexpr int most_divisions = 1000;  // It covers the ratios of two times that are given to three digits.
  // Steps that are somewhat shorter than `other` are always welcome. Much shorter ones must not be many in all.
  constexpr int few_divisions = 16;
  constexpr Index few_parts = 2000;
  for (int divisions = 1; divisions <= most_divisions; ++divisions) {
    const std::optional<Index> parts = whole_steps(time, other / divisions);
    if (parts && (divisions <= few_divisions || *parts <= few_parts)) return parts;
  }
  return std::nullopt;
}

double Schedule::next_stop(double time) const {
  if (output_dt == 0) return final_time;
  const double stop = next_multiple(time, output_dt);
  return is_clearly_after(final_time, stop) ? stop : final_time;
}

}  // namespace fnls
