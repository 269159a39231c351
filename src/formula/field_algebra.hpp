#pragma once

#include <deque>
#include <map>

#include "support/standard.hpp"

namespace fnls {

/// Computer algebra for formulas in complex fields, with multipliers and integrals. It proves identities between such
/// formulas and their derivatives. What it proves is true up to the rounding of coefficients; what it cannot prove may
/// be true too.
///
/// A formula is written as a sum of monomials with complex coefficients, and a monomial is a product of powers of
/// atoms. A field and its conjugate are two independent atoms, as in Wirtinger's calculus.
class FieldAlgebra {
 public:
  /// The exponent of each atom, by the atom's number.
  using Monomial = std::map<std::size_t, double>;
  /// The coefficient of each monomial. Zero is the empty sum.
  using Sum = std::map<Monomial, Complex>;

  /// The identities that the algebra may use, beside those that hold for all operators on a grid.
  struct Rules {
    /// Two multipliers in a row are their product. Between walls that holds for derivatives only.
    bool periodic = false;
    /// Derivatives obey the product and chain rules, which a grid keeps only as far as it resolves the fields.
    bool chain_rule = false;
  };

  /// How a formula changes when all fields are multiplied by a small real number s.
  struct Degrees {
    /// The formula falls like s^lowest. It is homogeneous if `highest` is the same, which is infinite if it is unknown.
    double lowest = 0, highest = 0;
    bool polynomial = true;
  };

  /// The variables of a formula. The time is the coordinate of number 3.
  enum class Variable { field, conjugate_field, coordinate, wavenumber };
  /// Gives the rate at which the variable of this kind and number changes.
  using Variation = std::function<Sum(Variable, std::size_t)>;

  /// Every method throws this once the work since restart_count() passes a limit.
  struct TooLong : std::exception {};

  explicit FieldAlgebra(Rules rules) : rules_(rules) {}
  void restart_count() { work_ = 0; }

  Sum variable(Variable kind, std::size_t number);
  Sum constant(Complex value);
  /// Returns a + factor · b.
  static Sum sum(Sum a, const Sum& b, Complex factor = 1);
  Sum product(const Sum& a, const Sum& b);
  Sum whole_power(const Sum& base, double exponent);
  /// The caller must know that the base is real and never negative.
  Sum real_power(const Sum& base, double exponent);
  /// Applies a function that is real for real arguments, and analytic in any complex ones. With `has_branch_cut` it may
  /// be complex for real arguments too.
  Sum function(const std::string& name, std::vector<Sum> arguments, bool has_branch_cut = false);
  /// Applies the multiplier whose symbol is a formula in the wavenumbers.
  Sum filter(const Sum& symbol, const Sum& a);
  Sum integral(const Sum& a);

  Sum conjugate(const Sum& a) { return mirrored(a, {true, false}); }
  Sum real_part(const Sum& a) { return sum({}, sum(a, conjugate(a)), 0.5); }
  Sum imaginary_part(const Sum& a) { return sum({}, sum(a, conjugate(a), -1), Complex(0, -0.5)); }
  bool is_real(const Sum& a) { return imaginary_part(a).empty(); }

  /// Returns the rate at which a formula changes with its variables, those in its symbols included.
  Sum derivative(const Sum& a, const Variation& variation);
  /// Returns the functional derivatives of ∫ a by the conjugates of the fields, by the fields' numbers.
  std::map<std::size_t, Sum> gradient(const Sum& a);

  Degrees degrees(const Monomial& monomial) const;
  /// The degrees of zero are 0.
  Degrees degrees(const Sum& a) const;
  /// Whether each monomial has a multiplier as a factor.
  bool is_filtered(const Sum& a) const;

 private:
  struct Atom {
    enum class Kind { variable, function, bracket, filter, integral };

    Kind kind;
    /// A bracket or an integral has one argument. A filter has its symbol, and then what it acts on.
    std::vector<Sum> arguments{};
    // These two describe a variable.
    Variable variable = Variable::field;
    std::size_t number = 0;
    // These three describe a function. The conjugated one is z → conj f(conj z), which differs from f on a branch cut.
    std::string name{};
    bool has_branch_cut = false;
    bool conjugated = false;
    // These follow from the rest. `axes` has a bit for each axis along which the atom may change.
    bool has_fields = false;
    unsigned axes = 0;
  };
  /// Says whether to conjugate a formula, and whether to replace k by -k in it.
  struct Mirror {
    bool conjugates, reflects;
  };
  /// Gives the rate at which the atom of this number changes, or nothing if that follows from its arguments.
  using AtomVariation = std::function<std::optional<Sum>(std::size_t)>;

  /// Finds the atom, or adds it.
  Sum atom(Atom wanted);
  Sum function(Atom wanted);
  /// Returns the monomial as a sum, in which small whole powers of brackets are multiplied out.
  Sum expanded(const Monomial& monomial, Complex coefficient);
  Sum mirrored(const Sum& a, Mirror mirror);
  Sum mirrored_atom(std::size_t number, Mirror mirror);
  unsigned axes_of(const Monomial& monomial) const;
  /// Splits a monomial into the factors that are constant along these axes, and the others.
  std::array<Monomial, 2> split_by_axes(const Monomial& monomial, unsigned axes) const;
  /// Returns the atom that a monomial consists of, or null if it has more.
  const Atom* single_atom(const Monomial& monomial) const;
  /// Whether a symbol is a product of whole positive powers of the wavenumbers.
  bool is_derivative(const Monomial& symbol) const;
  Sum filter_monomial(const Monomial& symbol, const Monomial& a);

  /// Returns the partial derivative of a monomial by one of its atoms.
  Sum slope_of_monomial(Monomial monomial, Complex coefficient, std::size_t number);
  /// Returns the partial derivative of a function or a bracket by one of its arguments.
  Sum slope_of_atom(Atom outer, std::size_t argument);
  Sum chain_rule(const Sum& a, const AtomVariation& variation);
  Sum change_of_atom(std::size_t number, const AtomVariation& variation);
  Sum derivative_along_axis(const Sum& a, std::size_t axis);
  /// Adds the functional derivatives of ∫ factor · a, with the factor held fixed.
  void add_gradient(const Sum& a, const Sum& factor, std::map<std::size_t, Sum>& gradient);
  void add_gradient_of_atom(std::size_t number, const Sum& factor, std::map<std::size_t, Sum>& gradient);
  Degrees degrees_of_atom(const Atom& atom) const;

  Rules rules_;
  /// A deque keeps references to its atoms valid as it grows.
  std::deque<Atom> atoms_;
  std::size_t work_ = 0;
};

}  // namespace fnls
