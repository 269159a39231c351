// What the tests of Newton's method and of continuation share.
#pragma once

#include "fnls/formula.hpp"
#include "harness/dense.hpp"
#include "states/newton/newton.hpp"

namespace fnls {

/// Returns -u'' - f u = μu on a periodic axis from -`half_length` to `half_length`, at spectral order.
inline Problem ring_with(const std::string& nonlinearity, Index points, double half_length) {
  Problem problem;
  problem.alpha = 2;
  problem.grid = {points};
  problem.domain = {-half_length, half_length};
  problem.boundary = "periodic";
  problem.space_order = 0;
  problem.ts_type = "rk4";
  problem.nonlinearity = FormulaReader(problem).nonlinearity(nonlinearity);
  problem.steady_nonlinearity = true;
  return problem;
}

/// Stops a job after its first piece of work, as the shortest wall time does.
class StoppingWatch : public Watch {
 public:
  struct Stop {};
  void complete_piece() override { throw Stop(); }
};

/// An equation with all that Newton's method needs.
struct NewtonSetting {
  NewtonSetting(const Problem& problem, Watch& watch, std::size_t components = 1)
      : equation(PETSC_COMM_WORLD, problem, components, PlanEffort::estimate),
        linear(equation, watch),
        newton(linear) {}

  /// Returns a stack that has the formula's values in each component, at the points of any grid.
  Field sampled(const std::string& formula, const Grid& grid) const {
    const Field one = grid.sample(FormulaReader(equation.problem).initial_data(formula));
    Field stack;
    for (std::size_t c = 0; c < equation.components.size(); ++c) stack.insert(stack.end(), one.begin(), one.end());
    return stack;
  }
  Field sampled(const std::string& formula) const { return sampled(formula, equation.grid); }

  /// Collective. Returns the largest difference between two stacks.
  static double distance(const Field& a, const Field& b) {
    double largest = 0;
    for (std::size_t j = 0; j < a.size(); ++j) largest = worse(largest, std::abs(a[j] - b[j]));
    return global_max(PETSC_COMM_WORLD, largest);
  }

  Equation equation;
  Linearisation linear;
  Newton newton;
};

inline Path path_of_mu(double from, double to) { return {Path::Of::chemical_potential, {from}, {to}}; }

}  // namespace fnls
