// -observe: the user's own integrals over the fields.
#pragma once

#include "formula/field_formula.hpp"
#include "settings/settings.hpp"

namespace fnls {

class FieldEvaluator;

struct Integrands {
  std::vector<std::string> names;
  /// It has one result for each name.
  FieldFormula formula;
};

/// Returns the integrands of a run of this many components. Throws bad_input for a faulty list.
Integrands observables_of(const Settings& settings, std::size_t components);

class Observables {
 public:
  /// Collective.
  Observables(const Settings& settings, Equation& equation);
  ~Observables();

  /// Collective. Returns the integrals over a level. The result lasts until the next call. A real integral whose
  /// integrand has turned complex is NaN.
  const std::vector<Observed>& measure(const Level& level, double time);
  /// Collective. Measures, and throws bad_input unless all integrals have a value.
  const std::vector<Observed>& check(const Level& level, double time);
  const std::vector<Observed>& last() const { return results_; }

 private:
  const Grid& grid_;
  /// Null if nothing is observed.
  std::unique_ptr<FieldEvaluator> integrands_;
  std::vector<Observed> results_;
  std::vector<Complex> sums_;
};

}  // namespace fnls
