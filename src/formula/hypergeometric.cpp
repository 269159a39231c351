// 1F1 comes from its series or from Boost.Math. Boost has no 2F1 beyond its series, and the usual formulas that lead
// from x to 1 - x lose all digits when c - a - b is nearly whole, as it is for a fractional Laplacian of an order near
// 1 or 2. So 2F1 follows its differential equation from the series towards x = 1 by Taylor steps, which have no special
// cases.
#include "formula/hypergeometric.hpp"

#include <algorithm>
#include <boost/math/special_functions/hypergeometric_1F1.hpp>
#include <cmath>
#include <limits>

namespace fnls {
namespace {

namespace policies = boost::math::policies;
constexpr policies::policy<policies::overflow_error<policies::ignore_error>> wide_policy;

using Wide = long double;
constexpr Wide wide_rounding = std::numeric_limits<Wide>::epsilon();

/// The work grows with the parameters, so a slip of the pen there must not hold up a run.
constexpr double largest_parameter = 100;
/// A series that needs more terms than this gives no value.
constexpr int most_terms = 5000;
/// A value is given only if a bound on its error is below this share of its size. The bound is seldom nearly reached.
constexpr Wide largest_error = 1e-10;
/// 2F1 is 1 at x = 0. So where it falls to nothing towards x = 1, an error of this size is no more than rounding.
constexpr Wide negligible_error = 1e-15;
/// Each series is summed at up to this share of its radius of convergence, so that a term gains about a bit.
constexpr Wide reach = 0.5;

bool are_moderate(std::initializer_list<double> parameters) {
  return std::all_of(parameters.begin(), parameters.end(), [](double p) { return std::abs(p) <= largest_parameter; });
}

/// Whether a series with this parameter above ends, or one with this parameter below has a pole.
bool is_whole_and_not_positive(Wide p) { return p <= 0 && p == std::floor(p); }

/// The value of a function F at x, and its change over the distance to the singular point: (1 - x) F'(x) for 2F1, and
/// x F'(x) for 1F1.
struct ValueAndChange {
  Wide value = 0;
  Wide change = 0;

  Wide size() const { return std::abs(value) + std::abs(change); }
};

/// A computed solution of the equation, with estimates of the errors of its two numbers.
struct Computed {
  ValueAndChange at;
  ValueAndChange error;
};

/// The equation x (1 - x) F'' + (c - (a + b + 1) x) F' - a b F = 0.
struct GaussEquation {
  Wide a, b, c;

  /// The terms of a series may be small for a while and then grow again, but not beyond this one.
  Wide last_irregular_term() const { return std::abs(a) + std::abs(b) + std::abs(c); }
  bool is_polynomial() const { return is_whole_and_not_positive(a) || is_whole_and_not_positive(b); }
  Computed series(Wide x) const;
  Computed taylor_step(const ValueAndChange& start, Wide distance, Wide share) const;
  Computed continued(Wide x, Wide distance) const;
};

/// Sums the series about 0, for |x| ≤ `reach` or for a polynomial.
Computed GaussEquation::series(Wide x) const {
  Computed sum{{1, 0}, {}};
  Wide term = 1;
  for (int n = 0; n < most_terms; ++n) {
    if (a + n == 0 || b + n == 0) return sum;
    const Wide slope = term * (a + n) * (b + n) / (c + n);
    term = slope * x / (n + 1);
    sum.at.value += term;
    sum.at.change += (1 - x) * slope;
    sum.error.value += wide_rounding * std::abs(term);
    sum.error.change += wide_rounding * std::abs((1 - x) * slope);
    if (n > last_irregular_term() && std::abs(slope) <= wide_rounding * sum.at.size()) return sum;
  }
  return {{NAN, NAN}, {}};
}

/// Carries a solution from the point x = 1 - `distance` ≥ 1/2 over this share of the distance. The error is that of
/// the step alone.
Computed GaussEquation::taylor_step(const ValueAndChange& start, Wide distance, Wide share) const {
  const Wide x = 1 - distance;
  const Wide damping = (c - a - b - 1) + (a + b + 1) * distance;
  Wide before = start.value;
  Wide term = start.change * share;
  Wide value = before + term;
  Wide moment = term;  // It is the step's length times the derivative at its end.
  ValueAndChange moduli{std::abs(before) + std::abs(term), std::abs(term)};
  for (int n = 0; n < most_terms; ++n) {
    const Wide from_before = (n + a) * (n + b) * share * distance * before;
    const Wide from_term = (n * (distance - x) + damping) * (n + 1) * term;
    before = term;
    term = share * (from_before - from_term) / (x * (n + 1) * (n + 2));
    value += term;
    moment += (n + 2) * term;
    moduli.value += std::abs(term);
    moduli.change += (n + 2) * std::abs(term);
    const bool is_negligible = (n + 2) * (std::abs(before) + std::abs(term)) <= wide_rounding * share * moduli.size();
    if (n > last_irregular_term() && is_negligible) {
      const Wide to_change = (1 - share) / share;
      return {{value, moment * to_change}, {wide_rounding * moduli.value, wide_rounding * moduli.change * to_change}};
    }
  }
  return {{NAN, NAN}, {}};
}

/// Returns the solution that is 1 at 0, at a point 0 ≤ x < 1 whose `distance` from 1 is known to full precision.
Computed GaussEquation::continued(Wide x, Wide distance) const {
  if (x <= reach) return series(x);
  Computed now = series(reach);
  for (Wide left = 1 - reach; left > distance; left *= 1 - reach) {
    const Wide share = std::min(reach, (left - distance) / left);
    // The two fundamental solutions carry the earlier errors along too.
    const Computed first = taylor_step({1, 0}, left, share);
    const Computed second = taylor_step({0, 1}, left, share);
    Computed next;
    for (const auto part : {&ValueAndChange::value, &ValueAndChange::change}) {
      next.at.*part = first.at.*part * now.at.value + second.at.*part * now.at.change;
      const Wide carried = std::abs(first.at.*part) * now.error.value + std::abs(second.at.*part) * now.error.change;
      const Wide added = first.error.*part * std::abs(now.at.value) + second.error.*part * std::abs(now.at.change);
      next.error.*part = carried + added;
    }
    now = next;
  }
  return now;
}

/// Returns factor · F if F is accurate, and NaN otherwise. Near a zero of F, its change sets the scale.
double if_accurate(Wide factor, const Computed& f) {
  return f.error.value <= largest_error * f.at.size() ? static_cast<double>(factor * f.at.value) : NAN;
}

/// Returns factor · 2F1 for 0 ≤ x < 1. If that has no small relative error, it may have this absolute one.
double in_unit_interval(Wide factor, const GaussEquation& equation, Wide x, Wide distance, Wide absolute_error) {
  // Euler's transformation is a second way, which serves where F is the smaller of the equation's two solutions.
  const auto [a, b, c] = equation;
  const GaussEquation transformed{c - a, c - b, c};
  const Wide transformed_factor = factor * std::pow(distance, c - a - b);
  if (transformed.is_polynomial()) {
    const double value = if_accurate(transformed_factor, transformed.series(x));
    if (!std::isnan(value)) return value;
  }
  const Computed direct = equation.continued(x, distance);
  double value = if_accurate(factor, direct);
  if (std::isnan(value)) value = if_accurate(transformed_factor, transformed.continued(x, distance));
  if (std::isnan(value) && factor * direct.error.value <= absolute_error)
    value = static_cast<double>(factor * direct.at.value);
  return value;
}

/// Returns 1/Γ, which is zero at the poles of Γ.
Wide reciprocal_gamma(Wide x) { return is_whole_and_not_positive(x) ? 0 : 1 / std::tgamma(x); }

/// Returns the limit of 2F1 at x = 1, by Gauss's formula.
Wide at_one(const GaussEquation& equation) {
  const auto [a, b, c] = equation;
  if (c - a - b > 0) return std::tgamma(c) * reciprocal_gamma(c - a) * std::tgamma(c - a - b) * reciprocal_gamma(c - b);
  if (equation.is_polynomial()) return NAN;
  return std::copysign(INFINITY, std::tgamma(c) * std::tgamma(a) * std::tgamma(b));
}

/// Whether a series with the parameter `above` ends before the parameter `below` gives it a pole.
bool ends_before_any_pole(double above, double below) {
  return is_whole_and_not_positive(above) && (!is_whole_and_not_positive(below) || above >= below);
}

/// Returns factor · 1F1 from its series, or NaN if the terms cancel too far.
double kummer_series(Wide factor, Wide a, Wide b, Wide x) {
  Computed sum{{1, 0}, {}};
  Wide term = 1;
  for (int n = 0; n < most_terms; ++n) {
    const bool is_negligible = n > std::abs(a) + std::abs(b) + std::abs(x) && std::abs(term) <= sum.error.value;
    if (a + n == 0 || is_negligible) return if_accurate(factor, sum);
    term *= (a + n) * x / ((b + n) * (n + 1));
    sum.at.value += term;
    sum.at.change += (n + 1) * term;
    sum.error.value += wide_rounding * std::abs(term);
  }
  return NAN;
}

double kummer_by_series(double a, double b, double x) {
  if (ends_before_any_pole(a, b)) return kummer_series(1, a, b, x);
  if (is_whole_and_not_positive(b)) return NAN;
  if (x >= 0) return kummer_series(1, a, b, x);
  // Kummer's transformation spares the series its alternating signs.
  return kummer_series(std::exp(static_cast<Wide>(x)), static_cast<Wide>(b) - a, b, -x);
}

/// Returns NaN outside the range in which Boost 1.74 agrees with mpmath. For some negative b it returns a wrong value
/// without a word, and for large parameters it can fail an assertion.
double kummer_by_boost(double a, double b, double x) try {
  constexpr double largest_sound_parameter = 20;
  if (b <= 0 || std::max(std::abs(a), b) > largest_sound_parameter) return NAN;
  return boost::math::hypergeometric_1F1(a, b, x, wide_policy);
} catch (const std::exception&) {
  return NAN;
}

}  // namespace

double hyp1f1(double a, double b, double x) {
  if (!are_moderate({a, b}) || !std::isfinite(x)) return NAN;
  // The series takes about 2|x| terms. Below this bound it is quick, and it keeps a part e^x that Boost drops early.
  constexpr double short_series = 100;
  const bool is_short = std::abs(x) < short_series;
  const double value = is_short ? kummer_by_series(a, b, x) : kummer_by_boost(a, b, x);
  if (!std::isnan(value)) return value;
  return is_short ? kummer_by_boost(a, b, x) : kummer_by_series(a, b, x);
}

double hyp2f1(double a, double b, double c, double x) {
  if (!are_moderate({a, b, c}) || !std::isfinite(x)) return NAN;
  const GaussEquation equation{a, b, c};
  if (ends_before_any_pole(a, c) || ends_before_any_pole(b, c)) {
    const double value = if_accurate(1, equation.series(x));
    if (!std::isnan(value)) return value;
  }
  if (is_whole_and_not_positive(c) || x > 1) return NAN;
  if (x == 1) return static_cast<double>(at_one(equation));
  const Wide distance = 1 - static_cast<Wide>(x);
  if (x >= 0) return in_unit_interval(1, equation, x, distance, negligible_error);
  // Pfaff's transformation maps the negative axis to the unit interval.
  const GaussEquation mapped{equation.a, equation.c - equation.b, equation.c};
  return in_unit_interval(std::pow(distance, -equation.a), mapped, -x / distance, 1 / distance, 0);
}

}  // namespace fnls
