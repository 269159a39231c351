#include "formula/algebra.hpp"

#include "formula/monomial.hpp"
#include "formula/name_list.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

using Monomial = Algebra::Monomial;
using Sign = Algebra::Sign;
using Sum = Algebra::Sum;

/// Two coefficients cancel, and two degrees agree, if they differ by less than this share.
constexpr double rounding = 1e-14;
/// A product with more monomials than this keeps its factors in brackets, so that no formula makes the work explode.
constexpr std::size_t longest_product = 64;
/// To find a sign, brackets are multiplied out up to this power, and while the sum has at most this many monomials.
constexpr double highest_expanded_power = 8;
constexpr std::size_t longest_expansion = 512;

constexpr const char* bracket_name = "()";

/// The name of the atom that stands for a function's derivative by one of its arguments.
std::string derivative_name(const std::string& function, std::size_t argument) { return text(function, "'", argument); }

bool is_never_negative(const std::string& function) {
  if (is_among(function, "abs exp cosh sech erfc hypot < <= ==")) return true;
  for (const std::string& rising : split("tanh atan sinh asinh erf cbrt min max", ' ')) {
    if (function == derivative_name(rising, 0) || function == derivative_name(rising, 1)) return true;
  }
  return false;
}

void add_monomial(Sum& sum, const Monomial& monomial, double coefficient) {
  const double total = sum[monomial] + coefficient;
  if (std::abs(total) < rounding * std::abs(coefficient) || total == 0) {
    sum.erase(monomial);
  } else {
    sum[monomial] = total;
  }
}

Sum multiplied_out(const Sum& a, const Sum& b) {
  Sum result;
  for (const auto& [left, left_coefficient] : a) {
    for (const auto& [right, right_coefficient] : b)
      add_monomial(result, times(left, right), left_coefficient * right_coefficient);
  }
  return result;
}

double exponent_of(const Monomial& monomial, std::size_t number) {
  const auto found = monomial.find(number);
  return found != monomial.end() ? found->second : 0;
}

}  // namespace

Sum Algebra::atom(Atom wanted) {
  const auto [entry, is_new] = numbers_.emplace(std::pair(wanted.name, wanted.arguments), atoms_.size());
  if (is_new) atoms_.push_back(std::move(wanted));
  return {{Monomial{{entry->second, 1}}, 1}};
}

Sum Algebra::variable(const std::string& name) { return atom({name, {}, Sign::unknown, 0}); }
Sum Algebra::density(const std::string& name) { return atom({name, {}, Sign::not_negative, 1}); }
Sum Algebra::bracket(const Sum& a) { return atom({bracket_name, {a}, evident_sign(a), degree(a)}); }

Sum Algebra::function(const std::string& name, const std::vector<Sum>& arguments) {
  const bool of_degree_zero =
      std::all_of(arguments.begin(), arguments.end(), [&](const Sum& a) { return degree(a) == 0.0; });
  return atom({name, arguments, is_never_negative(name) ? Sign::not_negative : Sign::unknown,
               of_degree_zero ? std::optional(0.0) : std::nullopt});
}

// A number that is complex or not finite becomes a variable, named after its value.
Sum Algebra::constant(Complex value) {
  if (value.imag() != 0 || !std::isfinite(value.real()))
    return variable(text(exact(value.real()), "+", exact(value.imag()), "i"));
  Sum result;
  add_monomial(result, {}, value.real());
  return result;
}

std::optional<double> Algebra::as_constant(const Sum& a) {
  if (a.empty()) return 0;
  if (a.size() == 1 && a.begin()->first.empty()) return a.begin()->second;
  return std::nullopt;
}

Sum Algebra::sum(Sum a, const Sum& b, double factor) {
  for (const auto& [monomial, coefficient] : b) add_monomial(a, monomial, factor * coefficient);
  return a;
}

Sum Algebra::product(const Sum& a, const Sum& b) {
  if (a.size() > 1 && b.size() > 1 && a.size() * b.size() > longest_product)
    return multiplied_out(bracket(a), bracket(b));
  return multiplied_out(a, b);
}

Sum Algebra::power(const Sum& base, double exponent) {
  if (exponent == 0) return constant(1);
  if (exponent == 1) return base;
  if (base.size() == 1) {
    Monomial monomial = base.begin()->first;
    const double coefficient = std::pow(base.begin()->second, exponent);
    const bool all_positive = std::all_of(monomial.begin(), monomial.end(), [&](const auto& factor) {
      return atoms_[factor.first].sign == Sign::not_negative;
    });
    if (std::isnormal(coefficient) && (is_whole(exponent) || all_positive)) {
      for (auto& factor : monomial) factor.second *= exponent;
      return {{monomial, coefficient}};
    }
  }
  Monomial raised = bracket(base).begin()->first;
  raised.begin()->second = exponent;
  return {{raised, 1}};
}

Sum Algebra::apply(const std::string& operation, const std::vector<Sum>& arguments) {
  const Sum& a = arguments.front();
  const Sum& b = arguments.back();
  const std::optional<double> number = as_constant(b);
  if (operation == "+") return sum(a, b);
  if (operation == "-") return sum(a, b, -1);
  if (operation == "*") return product(a, b);
  if (operation == "/") return product(a, power(b, -1));
  if (operation == "sqrt") return power(a, 0.5);
  if (operation == "pow" && number) return power(a, *number);
  if (operation == "abs" && evident_sign(a) == Sign::not_negative) return a;
  if (operation == "log1p") return function("log", {sum(constant(1), a)});
  if (operation == "expm1") return sum(constant(-1), function("exp", {a}));
  return function(operation, arguments);
}

Sum Algebra::derivative_of_atom(std::size_t number, std::size_t by) {
  if (number == by) return constant(1);
  if (const auto known = derivatives_.find({number, by}); known != derivatives_.end()) return known->second;
  const Atom outer = atoms_[number];  // It is copied, since the list of atoms may grow.
  Sum result;
  for (std::size_t k = 0; k < outer.arguments.size(); ++k) {
    const Sum inner_slope = derivative(outer.arguments[k], {{Monomial{{by, 1}}, 1}});
    if (inner_slope.empty()) continue;
    Sum outer_slope;
    if (outer.name == bracket_name) {
      outer_slope = constant(1);
    } else if (outer.name == "exp") {
      outer_slope = function("exp", outer.arguments);
    } else if (outer.name == "log") {
      outer_slope = power(outer.arguments[0], -1);
    } else {
      outer_slope = function(derivative_name(outer.name, k), outer.arguments);
    }
    result = sum(result, product(outer_slope, inner_slope));
  }
  derivatives_[{number, by}] = result;
  return result;
}

Sum Algebra::derivative(const Sum& a, const Sum& by) {
  const std::size_t variable_number = by.begin()->first.begin()->first;
  Sum result;
  for (const auto& [monomial, coefficient] : a) {
    for (const auto& [number, exponent] : monomial) {
      Sum inner = derivative_of_atom(number, variable_number);
      if (inner.size() > longest_product) inner = bracket(inner);
      const Sum outer{{times(monomial, {{number, -1}}), coefficient * exponent}};
      result = sum(std::move(result), multiplied_out(outer, inner));
    }
  }
  return result;
}

Sign Algebra::sign_of_monomial(const Monomial& monomial, double coefficient) const {
  if (!std::isfinite(coefficient)) return Sign::unknown;
  bool negative = coefficient < 0;
  for (const auto& [number, exponent] : monomial) {
    const Sign of_atom = atoms_[number].sign;
    // A root has no real value unless its base is positive, and is then positive itself.
    if (of_atom == Sign::not_negative || !is_whole(exponent) || is_whole(exponent / 2)) continue;
    if (of_atom != Sign::not_positive) return Sign::unknown;
    negative = !negative;
  }
  return negative ? Sign::not_positive : Sign::not_negative;
}

Sign Algebra::evident_sign(const Sum& a) const {
  Sign shared = Sign::zero;
  for (const auto& [monomial, coefficient] : a) {
    const Sign own = sign_of_monomial(monomial, coefficient);
    if (shared != Sign::zero && own != shared) return Sign::unknown;
    shared = own;
  }
  return shared;
}

std::optional<Sum> Algebra::without_bracket(const Sum& a, std::size_t number) const {
  double lowest = INFINITY;
  for (const auto& term : a) lowest = std::min(lowest, exponent_of(term.first, number));
  Sum result;
  for (const auto& [monomial, coefficient] : a) {
    const double rest = exponent_of(monomial, number) - lowest;
    if (!is_whole(rest) || rest > highest_expanded_power) return std::nullopt;
    Monomial others = monomial;
    others.erase(number);
    Sum term{{others, coefficient}};
    for (int k = 0; k < rest && term.size() <= longest_expansion; ++k)
      term = multiplied_out(term, atoms_[number].arguments[0]);
    if (term.size() + result.size() > longest_expansion) return std::nullopt;
    result = sum(std::move(result), term);
  }
  return result;
}

// A bracket holds only earlier atoms, so one pass from the last to the first clears all that can be cleared.
Sign Algebra::sign(const Sum& a) const {
  Sum cleared = a;
  for (std::size_t left = atoms_.size(); left > 0 && cleared.size() <= longest_expansion; --left) {
    const std::size_t number = left - 1;
    if (atoms_[number].name != bracket_name || atoms_[number].sign != Sign::not_negative) continue;
    const auto has_it = [&](const auto& term) { return term.first.count(number) > 0; };
    if (std::none_of(cleared.begin(), cleared.end(), has_it)) continue;
    if (evident_sign(cleared) != Sign::unknown) break;
    if (std::optional<Sum> next = without_bracket(cleared, number)) cleared = std::move(*next);
  }
  return evident_sign(cleared);
}

std::optional<double> Algebra::degree(const Sum& a) const {
  std::optional<double> shared;
  for (const auto& term : a) {
    double own = 0;
    for (const auto& [number, exponent] : term.first) {
      const std::optional<double> of_atom = atoms_[number].degree;
      if (!of_atom) return std::nullopt;
      own += exponent * *of_atom;
    }
    if (shared && std::abs(own - *shared) > rounding * std::abs(own)) return std::nullopt;
    shared = own;
  }
  return shared.value_or(0);
}

}  // namespace fnls
