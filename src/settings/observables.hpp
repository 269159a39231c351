// -observe: the user's own integrals over the fields.
#pragma once

#include "formula/expression.hpp"
#include "settings/settings.hpp"

namespace fnls {

/// The names and their integrands, for a run of this many components. Throws bad_input for a faulty list.
std::vector<std::pair<std::string, Expression>> observables_of(const Settings& settings, std::size_t components);

class Observables {
 public:
  Observables(const Settings& settings, const Equation& equation);

  /// Collective. The result lasts until the next call. A real integral whose integrand has turned complex is NaN.
  const std::vector<Observed>& measure(const Level& level, double time);
  /// Collective. The same, but it throws bad_input unless all have a value.
  const std::vector<Observed>& check(const Level& level, double time);
  const std::vector<Observed>& last() const { return results_; }

 private:
  const Grid& grid_;
  const MediumAndShape* around_;  // or null
  std::vector<Sweep> integrands_;
  std::vector<Observed> results_;
  std::vector<Complex> sums_;
  Reals parts_;
};

}  // namespace fnls
