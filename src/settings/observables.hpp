// -observe: the user's own integrals over the fields.
#pragma once

#include "formula/expression.hpp"
#include "settings/settings.hpp"

namespace fnls {

/// Returns the names and their integrands, for a run of this many components. Throws bad_input for a faulty list.
std::vector<std::pair<std::string, Expression>> observables_of(const Settings& settings, std::size_t components);

class Observables {
 public:
  Observables(const Settings& settings, const Equation& equation);

  /// Collective. Returns the integrals over a level. The result lasts until the next call. A real integral whose
  /// integrand has turned complex is NaN.
  const std::vector<Observed>& measure(const Level& level, double time);
  /// Collective. Measures, and throws bad_input unless all integrals have a value.
  const std::vector<Observed>& check(const Level& level, double time);
  const std::vector<Observed>& last() const { return results_; }

 private:
  /// Adds up a block of values, leaving out the points outside a shape. No values at all count as zeros.
  double sum_inside(const double* values, Index first, Index count) const;

  const Grid& grid_;
  /// Null if the problem has neither.
  const MediumAndShape* medium_and_shape_;
  std::vector<Sweep> integrands_;
  std::vector<Observed> results_;
  std::vector<Complex> sums_;
  /// The real and the imaginary part of each component on one block of points.
  Reals parts_;
};

}  // namespace fnls
