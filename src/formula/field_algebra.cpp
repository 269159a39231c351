// The normal form of formulas in fields. Their derivatives are in field_derivatives.cpp.
#include "formula/field_algebra.hpp"

#include "formula/monomial.hpp"
#include "formula/name_list.hpp"
#include "support/array.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

using FieldMonomial = FieldAlgebra::Monomial;
using FieldSum = FieldAlgebra::Sum;

/// Two coefficients cancel if they differ by less than this share, which allows for a few dozen roundings.
constexpr double cancelling_share = 1e-13;
/// Exponents are rounded to multiples of 2^-46, so that their sums and differences are exact.
constexpr int exponent_bits = 46;
/// Sums are multiplied out up to this power. Higher ones stay in brackets.
constexpr double highest_power_of_sum = 8;
/// This many products of monomials take about a tenth of a second, and serve for a cubic term in sixteen components.
constexpr std::size_t most_work = 100000;
constexpr unsigned all_axes = 7;

bool is_small_whole_power(double exponent) {
  return is_whole(exponent) && exponent > 0 && exponent <= highest_power_of_sum;
}
double rounded_exponent(double exponent) {
  return std::ldexp(std::round(std::ldexp(exponent, exponent_bits)), -exponent_bits);
}

void add_monomial(FieldSum& sum, const FieldMonomial& monomial, Complex coefficient) {
  Complex total = sum[monomial] + coefficient;
  const double negligible = cancelling_share * std::abs(coefficient);
  if (std::abs(total.real()) <= negligible) total.real(0);
  if (std::abs(total.imag()) <= negligible) total.imag(0);
  if (total == 0.0) {
    sum.erase(monomial);
  } else {
    sum[monomial] = total;
  }
}

/// Multiplies the exponents of a monomial, without regard to branch cuts.
FieldMonomial raised(FieldMonomial monomial, double exponent) {
  for (auto& factor : monomial) factor.second = rounded_exponent(factor.second * exponent);
  return monomial;
}

bool are_equal(const FieldSum& a, const FieldSum& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const auto& one, const auto& other) {
    return one.first == other.first && std::abs(one.second - other.second) <= cancelling_share * std::abs(one.second);
  });
}

/// This is true for exactly one of a and -a, unless both are zero.
bool begins_with_minus(const FieldSum& a) {
  if (a.empty()) return false;
  const Complex first = a.begin()->second;
  return first.real() < 0 || (first.real() == 0 && first.imag() < 0);
}

}  // namespace

FieldSum FieldAlgebra::atom(Atom wanted) {
  const auto is_wanted = [&](const Atom& known) {
    return known.kind == wanted.kind && known.variable == wanted.variable && known.number == wanted.number &&
           known.name == wanted.name && known.has_branch_cut == wanted.has_branch_cut &&
           known.conjugated == wanted.conjugated &&
           std::equal(known.arguments.begin(), known.arguments.end(), wanted.arguments.begin(), wanted.arguments.end(),
                      are_equal);
  };
  const std::size_t number = std::find_if(atoms_.begin(), atoms_.end(), is_wanted) - atoms_.begin();
  constexpr std::size_t comparisons_a_product = 64;  // These take about as long as one product of monomials.
  work_ += number / comparisons_a_product;
  if (number < atoms_.size()) return {{FieldMonomial{{number, 1}}, 1}};

  for (const FieldSum& argument : wanted.arguments) {
    for (const auto& term : argument) {
      wanted.axes |= axes_of(term.first);
      for (const auto& factor : term.first) wanted.has_fields |= atoms_[factor.first].has_fields;
    }
  }
  if (wanted.kind == Atom::Kind::filter) wanted.axes = all_axes;
  if (wanted.kind == Atom::Kind::integral) wanted.axes = 0;
  atoms_.push_back(std::move(wanted));
  return {{FieldMonomial{{number, 1}}, 1}};
}

FieldSum FieldAlgebra::variable(Variable kind, std::size_t number) {
  Atom wanted{Atom::Kind::variable, {}, kind, number};
  wanted.has_fields = kind == Variable::field || kind == Variable::conjugate_field;
  wanted.axes = wanted.has_fields ? all_axes : (1U << number) & all_axes;
  return atom(std::move(wanted));
}

FieldSum FieldAlgebra::constant(Complex value) {
  if (!std::isfinite(std::abs(value))) return function(text("constant ", value), {}, value.imag() != 0);
  FieldSum result;
  add_monomial(result, {}, value);
  return result;
}

FieldSum FieldAlgebra::sum(FieldSum a, const FieldSum& b, Complex factor) {
  for (const auto& [monomial, coefficient] : b) add_monomial(a, monomial, factor * coefficient);
  return a;
}

FieldSum FieldAlgebra::expanded(const FieldMonomial& monomial, Complex coefficient) {
  ++work_;
  if (work_ > most_work || !std::isfinite(std::abs(coefficient))) throw TooLong();
  for (const auto& [number, exponent] : monomial) {
    if (atoms_[number].kind != Atom::Kind::bracket || !is_small_whole_power(exponent)) continue;
    FieldMonomial others = monomial;
    others.erase(number);
    return product({{others, coefficient}}, whole_power(atoms_[number].arguments[0], exponent));
  }
  return {{monomial, coefficient}};
}

FieldSum FieldAlgebra::product(const FieldSum& a, const FieldSum& b) {
  FieldSum result;
  for (const auto& [left, left_coefficient] : a) {
    for (const auto& [right, right_coefficient] : b)
      result = sum(std::move(result), expanded(times(left, right), left_coefficient * right_coefficient));
  }
  return result;
}

FieldSum FieldAlgebra::whole_power(const FieldSum& base, double exponent) {
  if (exponent == 0) return constant(1);
  if (is_small_whole_power(exponent)) return product(base, whole_power(base, exponent - 1));
  if (base.size() == 1) {
    const auto& [monomial, coefficient] = *base.begin();
    const Complex phase = std::pow(coefficient / std::abs(coefficient), exponent);
    return sum({}, expanded(raised(monomial, exponent), phase * std::pow(std::abs(coefficient), exponent)));
  }
  return {{raised(atom({Atom::Kind::bracket, {base}}).begin()->first, exponent), 1}};
}

// The power of a product of densities and roots is the product of their powers. That fails for x², among others.
FieldSum FieldAlgebra::real_power(const FieldSum& base, double exponent) {
  if (is_whole(exponent)) return whole_power(base, exponent);
  const auto is_density_or_root = [&](const auto& factor) {
    const Atom& one = atoms_[factor.first];
    return (one.kind == Atom::Kind::variable && one.has_fields) || !is_whole(factor.second);
  };
  if (base.size() == 1) {
    const auto& [monomial, coefficient] = *base.begin();
    if (coefficient.real() > 0 && std::all_of(monomial.begin(), monomial.end(), is_density_or_root))
      return expanded(raised(monomial, exponent), std::pow(coefficient.real(), exponent));
  }
  return {{raised(atom({Atom::Kind::bracket, {base}}).begin()->first, exponent), 1}};
}

FieldSum FieldAlgebra::function(const std::string& name, std::vector<FieldSum> arguments, bool has_branch_cut) {
  Atom wanted{Atom::Kind::function, std::move(arguments)};
  wanted.name = name;
  wanted.has_branch_cut = has_branch_cut;
  return function(std::move(wanted));
}

// Where f(-a) follows from f(a), only one of the two becomes an atom.
FieldSum FieldAlgebra::function(Atom wanted) {
  const bool is_exponential = wanted.name == "exp";
  const bool is_odd = is_among(wanted.name, "sin tan atan sinh tanh asinh erf cbrt sign trunc round");
  const bool is_even = is_among(wanted.name, "cos cosh sech ==");
  if (!(is_exponential || is_odd || is_even) || !begins_with_minus(wanted.arguments[0])) return atom(std::move(wanted));
  wanted.arguments[0] = sum({}, wanted.arguments[0], -1);
  const FieldSum opposite = atom(std::move(wanted));
  if (is_exponential) return whole_power(opposite, -1);
  return sum({}, opposite, is_odd ? -1 : 1);
}

unsigned FieldAlgebra::axes_of(const FieldMonomial& monomial) const {
  unsigned axes = 0;
  for (const auto& factor : monomial) axes |= atoms_[factor.first].axes;
  return axes;
}

std::array<FieldMonomial, 2> FieldAlgebra::split_by_axes(const FieldMonomial& monomial, unsigned axes) const {
  std::array<FieldMonomial, 2> factors;
  for (const auto& factor : monomial) factors[(atoms_[factor.first].axes & axes) != 0 ? 1 : 0].insert(factor);
  return factors;
}

const FieldAlgebra::Atom* FieldAlgebra::single_atom(const FieldMonomial& monomial) const {
  return monomial.size() == 1 && monomial.begin()->second == 1 ? &atoms_[monomial.begin()->first] : nullptr;
}

bool FieldAlgebra::is_derivative(const FieldMonomial& symbol) const {
  return std::all_of(symbol.begin(), symbol.end(), [&](const auto& factor) {
    return atoms_[factor.first].kind == Atom::Kind::variable && is_small_whole_power(factor.second);
  });
}

FieldSum FieldAlgebra::filter_monomial(const FieldMonomial& symbol, const FieldMonomial& a) {
  const Atom* const inner = single_atom(a);
  const bool is_of_filter = inner != nullptr && inner->kind == Atom::Kind::filter;
  const bool is_of_field = inner != nullptr && inner->kind == Atom::Kind::variable && inner->has_fields;
  if (is_of_filter) {
    const FieldSum& inner_symbol = inner->arguments[0];
    if (rules_.periodic || (is_derivative(symbol) && is_derivative(inner_symbol.begin()->first)))
      return filter(product({{symbol, 1}}, inner_symbol), inner->arguments[1]);
  }
  if (!rules_.chain_rule || !is_derivative(symbol) || is_of_filter || is_of_field)
    return atom({Atom::Kind::filter, {{{symbol, 1}}, {{a, 1}}}});

  FieldSum result{{a, 1}};
  for (const auto& [wavenumber, order] : symbol) {
    for (int k = 0; k < order; ++k)  // Each wavenumber stands for -i ∂.
      result = sum({}, derivative_along_axis(result, atoms_[wavenumber].number), -imaginary_unit);
  }
  return result;
}

// A factor that is constant along all axes of the symbol moves to the front, like y in ∂_x (y u).
FieldSum FieldAlgebra::filter(const FieldSum& symbol, const FieldSum& a) {
  FieldSum result;
  for (const auto& [of_symbol, symbol_coefficient] : symbol) {
    const auto [constant_of_symbol, varying_of_symbol] = split_by_axes(of_symbol, all_axes);
    for (const auto& [monomial, coefficient] : a) {
      const auto [in_front, inside] = split_by_axes(monomial, axes_of(of_symbol));
      const FieldSum filtered = varying_of_symbol.empty() ? constant(1) : filter_monomial(varying_of_symbol, inside);
      const FieldSum factor{{times(in_front, constant_of_symbol), symbol_coefficient * coefficient}};
      result = sum(std::move(result), product(factor, filtered));
    }
  }
  return result;
}

FieldSum FieldAlgebra::integral(const FieldSum& a) {
  FieldSum result;
  for (const auto& [monomial, coefficient] : a) {
    const auto [in_front, inside] = split_by_axes(monomial, all_axes);
    result = sum(std::move(result), product({{in_front, coefficient}}, atom({Atom::Kind::integral, {{{inside, 1}}}})));
  }
  return result;
}

FieldSum FieldAlgebra::mirrored_atom(std::size_t number, Mirror mirror) {
  Atom image = atoms_[number];
  if (image.kind == Atom::Kind::variable) {
    const Variable opposite = image.variable == Variable::field ? Variable::conjugate_field : Variable::field;
    if (image.has_fields && mirror.conjugates) return variable(opposite, image.number);
    const bool changes_sign = image.variable == Variable::wavenumber && mirror.reflects;
    return {{FieldMonomial{{number, 1}}, changes_sign ? -1 : 1}};
  }
  // The conjugate of a multiplier σ(k) is the multiplier conj σ(-k). Only symbols are reflected, and they hold none.
  if (image.kind == Atom::Kind::filter)
    return filter(mirrored(image.arguments[0], {true, true}), conjugate(image.arguments[1]));
  for (FieldSum& argument : image.arguments) argument = mirrored(argument, mirror);
  if (image.kind == Atom::Kind::integral) return integral(image.arguments[0]);
  if (image.has_branch_cut && mirror.conjugates) image.conjugated = !image.conjugated;
  return image.kind == Atom::Kind::function ? function(std::move(image)) : atom(std::move(image));
}

FieldSum FieldAlgebra::mirrored(const FieldSum& a, Mirror mirror) {
  FieldSum result;
  for (const auto& [monomial, coefficient] : a) {
    FieldSum term = constant(mirror.conjugates ? std::conj(coefficient) : coefficient);
    for (const auto& [number, exponent] : monomial) {
      const FieldSum image = mirrored_atom(number, mirror);
      // Only fields and brackets have other exponents than whole ones, and their images are atoms again.
      const bool stays_atom = !is_whole(exponent) || atoms_[number].kind == Atom::Kind::bracket;
      term = product(term,
                     stays_atom ? FieldSum{{raised(image.begin()->first, exponent), 1}} : whole_power(image, exponent));
    }
    result = sum(std::move(result), term);
  }
  return result;
}

bool FieldAlgebra::is_filtered(const FieldSum& a) const {
  const auto is_filter = [&](const auto& factor) { return atoms_[factor.first].kind == Atom::Kind::filter; };
  return std::all_of(a.begin(), a.end(),
                     [&](const auto& term) { return std::any_of(term.first.begin(), term.first.end(), is_filter); });
}

}  // namespace fnls
