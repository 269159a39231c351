// A level of given functions together with its record, for the tests of observe/.
#pragma once

#include "harness/dense.hpp"
#include "observe/diagnostics.hpp"

namespace fnls {

using Function = std::function<Complex(const Point&)>;

/// Returns the equation i u_t = -Δu at spectral order, on a box that reaches equally far to each side.
inline Problem free_problem(const std::vector<Index>& grid, double reach, const std::string& boundary) {
  Problem problem;
  problem.alpha = 2;
  problem.rho = 0;
  problem.grid = grid;
  problem.domain = {-reach, reach};
  problem.boundary = boundary;
  problem.space_order = spectral;
  return problem;
}

inline Function plane_wave(double k_x, double k_y = 0) {
  return [=](const Point& x) { return std::polar(1.0, k_x * x[0] + k_y * x[1]); };
}

inline Complex bell(const Point& x) { return std::exp(-x[0] * x[0]); }

struct MeasuredLevel {
  MeasuredLevel(const Problem& problem, const std::vector<Function>& functions)
      : equation(PETSC_COMM_WORLD, problem, functions.size(), PlanEffort::estimate), level(equation.make_level()) {
    equation.warnings.hold();
    equation.move_to(0);
    set(functions);
  }

  void set(const std::vector<Function>& functions) {
    for (std::size_t c = 0; c < level.size(); ++c) level[c].u = equation.grid.sample(functions[c]);
    equation.measure(level);
    record = Diagnostics(equation).measure(level);
  }

  /// Returns the topics of the warnings so far, with spaces between them.
  std::string warnings() const { return join(each(equation.warnings.all(), &Warnings::Warning::topic), " "); }

  Equation equation;
  Level level;
  Record record;
};

}  // namespace fnls
