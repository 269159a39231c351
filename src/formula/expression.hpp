// The formulas that options take: functions of position, time and the fields, symbols, and constants.
#pragma once

#include "formula/sweep.hpp"
#include "grid/grid.hpp"
#include "support/options.hpp"

namespace fnls {

/// A complex function of x, y, z and perhaps t, which may use r, the problem's coefficients and noise(). The noise is
/// constant in each cell of the problem's grid, and those cells go on beyond the box.
class Expression {
 public:
  /// Throws bad_input, naming the option, for anything but such a formula.
  Expression(const Option& option, const Problem& problem, Index seed, bool may_use_time);
  /// An expression that may also use t and the variables of `more`, with its definitions, absent names and hint.
  Expression(const Option& option, const Problem& problem, Index seed, const Vocabulary& more);

  Complex operator()(const Point& x, double t = 0, const double* variables = nullptr) const;
  /// A sweep over this rank's points of any grid, which must outlive it. Its one scalar is t.
  Sweep on(const Grid& grid) const;
  const Formula& formula() const { return formula_; }
  /// The formula in terms of these variables. The coordinates and t become variables of the algebra.
  Algebra::Sum expanded(Algebra& algebra, const std::vector<Algebra::Sum>& variables) const;
  bool uses_position() const;
  bool uses_time() const { return formula_.uses(dimension_); }
  bool uses_variable(std::size_t k) const { return formula_.uses(dimension_ + 1 + k); }
  bool uses_noise() const { return formula_.uses_noise(); }

 private:
  std::size_t dimension_;
  mutable Formula formula_;
  mutable std::vector<double> inputs_;
};

/// A function of the wavenumber, from a formula in kx, ky, kz, their norm k, and perhaps t.
class SymbolFormula {
 public:
  /// Throws bad_input, naming the option, for anything but such a formula.
  SymbolFormula(const Option& option, const Problem& problem, bool may_use_time = false);

  Complex operator()(const Point& k, double t = 0) const;
  bool uses_time() const { return formula_->uses(formula_->program().first_scalar); }
  const Formula& formula() const { return *formula_; }
  const std::string& option() const { return option_; }
  bool is_known_real() const { return formula_->is_known_real(); }

 private:
  std::string option_;
  std::shared_ptr<Formula> formula_;
};

/// Adds to a vocabulary the coordinates, r, the problem's coefficients, noise() and perhaps t.
Vocabulary vocabulary_of(const Problem& problem, Index seed, bool may_use_time, Vocabulary vocabulary = {});
/// Writes the coordinates along axis `a` of `count` of this rank's points, beginning at `first`.
void write_coordinates(const Grid& grid, int a, Index first, Index count, double* values);

/// A real function of t alone, which multiplies γ.
class GammaFormula {
 public:
  /// Throws bad_input, naming the option, for anything but such a formula.
  GammaFormula(const Option& option, const Problem& problem);

  /// Returns NaN where the value is not real.
  double operator()(double t) const;
  const Formula& formula() const { return *formula_; }
  const Option& option() const { return option_; }

 private:
  Option option_;
  std::shared_ptr<Formula> formula_;
};

/// The names alpha, gamma, rho and beta and those of the problem's constants, with their values.
std::vector<Definition> coefficients_of(const Problem& problem);

/// The value of a formula with no variables, which may use these names. Throws bad_input, naming the option, unless it
/// is finite. real_constant() also requires it to be real.
Complex complex_constant(const Option& option, std::vector<Definition> names);
double real_constant(const Option& option, std::vector<Definition> names);

}  // namespace fnls
