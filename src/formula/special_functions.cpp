// Boost.Math's templates are slow to compile, so only this file and hypergeometric.cpp use them.
#include "formula/special_functions.hpp"

#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/hermite.hpp>
#include <boost/math/special_functions/laguerre.hpp>
#include <limits>

namespace fnls {
namespace {

namespace math = boost::math;
namespace policies = math::policies;

constexpr policies::policy<policies::overflow_error<policies::ignore_error>, policies::promote_double<false>> policy;

bool is_count(double n) { return n >= 0 && n == std::floor(n); }

/// The work grows with the order, so a slip of the pen there must not hold up a run.
constexpr double highest_order = 10000;

/// The function's value, or NaN where it has none.
template <class Function>
double or_nan(double order, double x, const Function& function) try {
  return std::abs(order) <= highest_order && std::isfinite(x) ? function() : NAN;
} catch (const std::exception&) {
  return NAN;
}

}  // namespace

double airy(double kind, double x) {
  // Boost takes Ai and Bi for constant this close to 0, which costs ten digits.
  constexpr double near_zero = 2e-5;
  if ((kind == 0 || kind == 2) && x != 0 && std::abs(x) < near_zero) return airy(kind, 0) + x * airy(kind + 1, 0);
  return or_nan(kind, x, [&]() -> double {
    if (kind == 0) return math::airy_ai(x, policy);
    if (kind == 1) return math::airy_ai_prime(x, policy);
    if (kind == 2) return math::airy_bi(x, policy);
    if (kind == 3) return math::airy_bi_prime(x, policy);
    return NAN;
  });
}

double gamma_function(double x) {
  const bool is_pole = x < 0 && x == std::floor(x) && std::isfinite(x);
  return is_pole ? INFINITY : std::tgamma(x);
}

double bessel_j(double order, double x) {
  return or_nan(order, x, [&] { return math::cyl_bessel_j(order, x, policy); });
}

double bessel_y(double order, double x) {
  return or_nan(order, x, [&] { return math::cyl_neumann(order, x, policy); });
}

double bessel_i(double order, double x) {
  return or_nan(order, x, [&] { return math::cyl_bessel_i(order, x, policy); });
}

double bessel_k(double order, double x) {
  return or_nan(order, x, [&] { return math::cyl_bessel_k(order, x, policy); });
}

double digamma(double x) {
  return or_nan(0, x, [&] { return math::digamma(x, policy); });
}

double hermite(double n, double x) {
  return or_nan(n, x, [&] { return is_count(n) ? math::hermite(static_cast<unsigned>(n), x, policy) : NAN; });
}

double laguerre(double n, double a, double x) {
  return or_nan(n, x, [&]() -> double {
    if (!is_count(n)) return NAN;
    if (is_count(a) && a <= std::numeric_limits<int>::max())
      return math::laguerre(static_cast<unsigned>(n), static_cast<unsigned>(a), x, policy);
    // Boost takes only a whole `a`, but a trap in 3D has halves. So this uses the three-term recurrence.
    double value = 1;
    double before = 0;
    for (int k = 0; k < n; ++k) {
      const double next = ((2 * k + 1 + a - x) * value - (k + a) * before) / (k + 1);
      before = value;
      value = next;
    }
    return value;
  });
}

}  // namespace fnls
