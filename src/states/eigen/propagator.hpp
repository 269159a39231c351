#pragma once

#include "states/eigen/cayley_transform.hpp"
#include "support/archive.hpp"

namespace fnls {

/// The choice of a function P of the flow A that multiplies a mode of growth rate g by at least exp(g · step).
///
/// Chebyshev's series for exp(step · A) treats all frequencies alike, but its cost rises with the highest of them. On a
/// fine grid, the Cayley transform is cheaper. It reaches only the frequencies below half its shift in full.
struct PropagatorPlan {
  /// A bound on the moduli of all eigenvalues.
  double radius = 0;
  double step = 0;
  /// The degree of Chebyshev's series, or 0 for the Cayley transform.
  Index degree = 0;
  /// The Cayley transform's shift, and the highest frequency for which `step` holds.
  double shift = 0;
  double reach = INFINITY;
  /// About how many products with A a step takes.
  double cost = 0;
  /// False if modes beyond the Cayley transform's reach may grow.
  bool reaches_all_growth = true;

  /// Returns the growth rate of a mode that P multiplies by this number. Beyond the reach the true rate is higher.
  double growth_rate_of(Complex multiplier) const;
  /// Returns the time for which a step counts at the highest frequency of the grid.
  double step_of_fastest_mode() const;
  /// Returns `cost`, raised by a penalty if some growth is beyond the reach. Plans and methods are compared by this.
  double penalised_cost() const;
  void transfer(Archive& archive);
};

/// Collective. `scale` is the size of a typical eigenvalue, and `solve_cost` the number of products that take as long
/// as a solve with A - scale. The flow is `conservative` if it has an energy, and neither gain nor loss.
PropagatorPlan plan_propagator(const EigenOperator& flow, double scale, double solve_cost, bool conservative);

/// Applies the function that a plan describes. Every call is collective.
class FlowPropagator {
 public:
  FlowPropagator(const EigenOperator& flow, const PropagatorPlan& plan);

  /// out = P in, to about this tolerance or better. `out` is not `in`. Throws solve_failed if a solve fails.
  SolveCounts apply(const Complex* in, Complex* out, double tolerance);

 private:
  const EigenOperator& flow_;
  double radius_;
  std::vector<double> coefficients_;
  std::optional<CayleyTransform> cayley_;
};

}  // namespace fnls
