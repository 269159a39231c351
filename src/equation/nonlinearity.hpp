#pragma once

#include "equation/coefficients.hpp"
#include "formula/expression.hpp"

namespace fnls {

using NonlinearityFunction = std::function<Complex(const Site&)>;

/// The arguments of f are numbered: n, m, and then the density of each component.
namespace argument {
inline constexpr std::size_t effective_density = 0, response = 1, first_density = 2;
inline constexpr std::size_t count = first_density + most_components;
}  // namespace argument

/// A value for Problem::nonlinearity that is made from a formula, whose variables are the arguments of f. It can take a
/// stretch of points at once, and its structure is known. Any other function there is called point by point.
struct NonlinearityFormula {
  Complex operator()(const Site& site) const {
    std::array<double, argument::count> arguments{site.n, site.m};
    std::copy(site.densities.begin(), site.densities.end(), &arguments[argument::first_density]);
    return expression(site.x, site.t, arguments.data());
  }

  Expression expression;
};

/// The formula behind an f; null if it is empty or any other function.
inline const Expression* expression_of(const NonlinearityFunction& f) {
  const auto* formula = f.target<NonlinearityFormula>();
  return formula != nullptr ? &formula->expression : nullptr;
}

/// Component c's f, which is the formula ρn if the problem gives none.
NonlinearityFunction nonlinearity_or_cubic(const Problem& problem, std::size_t c);

}  // namespace fnls
