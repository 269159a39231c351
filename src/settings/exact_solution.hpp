// -exact: a known solution, and the errors of a run against it.
#pragma once

#include "formula/expression.hpp"
#include "settings/settings.hpp"
#include "verify/solution.hpp"

namespace fnls {

/// Returns the formula of component c, under the name that its messages use.
Option exact_formula(const Settings& settings, std::size_t c);

/// The solution on one grid, which must outlive it. Points outside a shape do not count.
class ExactSolution {
 public:
  /// Collective.
  ExactSolution(const Settings& settings, const Grid& grid);

  /// Collective. Throws bad_input unless the solution is finite at every point at this time.
  void check(double time);
  /// Collective. Returns the error of each component's field, which is NaN where the solution is not finite.
  std::vector<Norms> errors(const std::vector<const Field*>& fields, double time);

 private:
  /// Calls visit(local position, value) for component c's values at this rank's points.
  template <class Visit>
  void for_each_value(std::size_t c, double time, const Visit& visit);

  const Grid& grid_;
  std::vector<Option> formulas_;
  std::vector<Sweep> sweeps_;
  /// It is empty if there is no shape.
  std::vector<bool> outside_;
};

}  // namespace fnls
