#pragma once

#include "formula/field_formula.hpp"
#include "support/options.hpp"

namespace fnls {

/// Reads formulas of the fields, one after another, into one FieldFormula. Its errors are bad_input, and name the
/// option.
class FieldReader {
 public:
  /// `name` is that of the option as a whole. The problem gives the axes, and must outlive the reader.
  FieldReader(const std::string& name, const Problem& problem, std::size_t components, Index seed);

  /// Reads the formula for component c of a term like -source. In it n, m, alpha and gamma are those of that component.
  /// `absent` lists names to refuse beside those of the components that the run lacks.
  void read_term(const Option& option, std::size_t c, const std::vector<Definition>& absent);
  /// Reads an integrand of -observe. In it n is the sum of all densities, and m is that of the first component.
  void read_integrand(const Option& option);

  /// Returns what has been read, with the steps that were typed.
  FieldFormula as_typed() const { return formula_.with(builder_, formula_.results); }

 private:
  using Id = Builder::Id;

  /// The names that all formulas of the fields have, with the coefficients of this problem.
  Vocabulary common_names(const Problem& own) const;
  /// The formula for the effective density of a component.
  std::string effective_density(std::size_t c) const;
  void read(const Option& option, const Problem& own, Vocabulary names);

  Id apply_operator(const std::string& name, const std::string& symbol, const Steps& arguments, const Problem& own);
  Id derivative(std::size_t axis, Id argument);
  Id filter(const std::string& symbol, Id argument, const Problem& own);

  const Problem& problem_;
  Index seed_;
  FieldFormula formula_;
  Builder builder_;
  /// For each of the formula's symbols, a text that only equal symbols share.
  std::vector<std::string> symbol_keys_;
};

}  // namespace fnls
