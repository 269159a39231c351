#pragma once

#include "formula/field_formula.hpp"
#include "support/options.hpp"

namespace fnls {

/// The value of -source, or of an option that is written like it: a list with a formula for each component, or one
/// formula for all if it names none of them.
class SourceFormula {
 public:
  /// The formulas take their axes, their coefficients and the kernel from the problem. Throws bad_input, naming the
  /// option, for a faulty formula.
  SourceFormula(Option option, Problem read_for, Index noise_seed);

  /// Returns the formulas of a run with this many components. Throws bad_input if the list does not fit it.
  FieldFormula for_components(std::size_t count) const;
  /// Returns the formulas of a run with as many components as the list has.
  const FieldFormula& listed() const { return listed_; }

  const Option list;
  const Problem problem;
  const Index seed;
  /// With this q, for_components() gives what a linear formula does to the factor p of the Bloch wave exp(iqx) p.
  Point bloch_wavenumber{};

 private:
  std::vector<std::string> items_;
  FieldFormula listed_;
};

/// Returns the formula among a problem's sources, or null if there is none.
const SourceFormula* source_formula_of(const Problem& problem);
/// Whether that formula holds white().
bool has_white_noise(const Problem& problem);

/// Returns S/u as a function of x and t, for fields that are uniform at this density, with each operator left out. It
/// serves to find the features of a source that the grid or the steps miss, and is empty if the source can have none.
std::function<Complex(const Point&, double)> profile_of_source(const SourceFormula& source, double density);

}  // namespace fnls
