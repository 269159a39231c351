// Formulas of the fields, such as those of -source and -observe. They may reach beyond one point.
#pragma once

#include "formula/calculus.hpp"

namespace fnls {

struct FieldInput {
  /// A `field` is a complex u_c, and a `change` is the du_c along which a derivative is taken. The `response` is the
  /// first component's m, as a level holds it. Each mention of white() is an input of its own.
  enum class Kind { coordinate, time, field, response, change, white };
  Kind kind;
  /// The number of the axis, of the component or of the mention.
  std::size_t index;
};

/// What the value of a step depends on.
struct Dependence {
  bool position = false, time = false, fields = false, change = false, white = false;
  /// A derivative, a filter or an integral acts on the fields or on their change.
  bool nonlocal = false;
  /// It may differ from point to point, which an integral does not.
  bool varies = false;

  void add(const Dependence& other);
};

/// The parts whose sum is a formula. The linear one is linear over the real numbers, and the forcing has no fields.
enum class Part { forcing, linear, nonlinear };

/// Several formulas in one program, so that what they have in common is one step. Beside the pointwise operations it
/// has dx, dy, dz, filter and integral, which act on their first argument.
struct FieldFormula {
  using Symbol = std::function<Complex(const Point&)>;

  /// The input that a step reads. The step must be an input.
  FieldInput input_of(const Program::Step& step) const;
  /// The number that Builder::input() takes for an input.
  std::size_t number_of(const FieldInput& input) const;
  /// The number among `symbols` of the symbol of a step that is a filter.
  std::size_t symbol_number(const Program::Step& step) const;
  const Symbol& symbol_of(const Program::Step& step) const { return symbols[symbol_number(step)]; }

  /// The steps that the results use, in order.
  Steps needed() const { return needed_for(program, results); }
  /// What each step of the program depends on.
  std::vector<Dependence> dependence() const;
  /// What any of the results depends on.
  Dependence depends() const;
  bool is_zero() const;

  /// Returns a formula with other results, from a builder that has gone on from this program.
  FieldFormula with(const Builder& builder, Steps other_results) const;
  /// Returns the formula without factors of 1 and terms of 0, and with one spelling of |z|².
  FieldFormula simplified() const;
  /// Returns the derivative at the fields along their change.
  FieldFormula derivative() const;
  /// Returns one part, as far as sums and products show it. Any other function of the fields counts as nonlinear.
  FieldFormula part(Part which) const;

  /// Returns the formula for fields that are zero outside some region. Where the argument of a derivative or a filter
  /// is a constant out there, as 1/(1+n) is, that constant is taken out, so that the operator meets no jump.
  FieldFormula with_zero_exterior() const;

  /// The option, for messages.
  std::string name;
  Program program;
  Steps results;
  std::vector<Symbol> symbols;
  std::size_t dimension = 1, components = 1;
  /// How often white() is mentioned.
  std::size_t white_count = 0;
  /// Whether the problem's kernel is among the symbols.
  bool uses_kernel = false;
};

}  // namespace fnls
