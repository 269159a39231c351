// Problems with known ground states, for the tests of the minimiser.
#pragma once

#include "harness/dense.hpp"

namespace fnls {

/// -Δu - ρ|u|²u = μu on a periodic box about the origin, with spectral accuracy.
inline Problem periodic_problem(const std::vector<Index>& grid, double half_length, double rho) {
  Problem problem;
  problem.alpha = 2;
  problem.rho = rho;
  problem.grid = grid;
  problem.domain = {-half_length, half_length};
  problem.boundary = "periodic";
  problem.space_order = 0;
  return problem;
}

inline Problem with_potential(Problem problem, const std::function<double(const Point&)>& potential) {
  problem.potential = [potential](const Point& x, double /*t*/) { return Complex(potential(x)); };
  problem.steady_potential = true;
  return problem;
}

inline double squared_radius(const Point& x) { return x[0] * x[0] + x[1] * x[1] + x[2] * x[2]; }

inline Complex hump(const Point& x) { return std::exp(-squared_radius(x) / 4); }

/// Returns a level whose components all have this profile.
inline Level level_with(Equation& equation, const std::function<Complex(const Point&)>& profile) {
  Level level = equation.make_level();
  for (ComponentState& component : level) component.u = equation.grid.sample(profile);
  equation.refresh(level);
  return level;
}

/// Collective. Returns the largest difference from a function, over that function's peak.
inline double error_against(const Grid& grid, const Field& u, const std::function<Complex(const Point&)>& exact) {
  return relative_error(whole_of(grid, u), whole_of(grid, grid.sample(exact)));
}

}  // namespace fnls
