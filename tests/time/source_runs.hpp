// Short runs of problems whose source is a formula.
#pragma once

#include "fnls/formula.hpp"
#include "harness/dense.hpp"
#include "support/text.hpp"
#include "time/evolution.hpp"

namespace fnls {

/// Returns a problem without a nonlinearity on the periodic line from -10 to 10.
inline Problem on_ring(const std::string& scheme, double dt, Index points = 90) {
  Problem problem;
  problem.rho = 0;
  problem.grid = {points};
  problem.domain = {-10, 10};
  problem.boundary = "periodic";
  problem.space_order = spectral;
  problem.ts_type = scheme;
  problem.dt = dt;
  return problem;
}

/// A run up to some time, from the formulas of its source and of its initial data, which are lists.
class SourceRun {
 public:
  SourceRun(const Problem& problem, const std::string& source, const std::string& initial, double time, Index seed = 0)
      : equation(PETSC_COMM_WORLD, with_source(problem, source, seed), split(initial, ';').size(),
                 PlanEffort::estimate),
        evolution(equation, level_from(initial)) {
    const Schedule schedule{std::lround(time / problem.dt)};
    while (!evolution.reached(schedule)) evolution.step(schedule);
  }

  double mass() const { return evolution.record().total(&ComponentRecord::mass); }
  /// Returns the distance from other fields in the L² norm, relative to theirs.
  double distance_from(const Level& other) const {
    std::array<double, 2> squares{};
    for (std::size_t c = 0; c < other.size(); ++c) {
      for (std::size_t j = 0; j < other[c].u.size(); ++j) {
        squares[0] += std::norm(evolution.level()[c].u[j] - other[c].u[j]);
        squares[1] += std::norm(other[c].u[j]);
      }
    }
    reduce(PETSC_COMM_WORLD, squares, MPI_SUM);
    return std::sqrt(squares[0] / squares[1]);
  }
  double distance_from(const SourceRun& other) const { return distance_from(other.evolution.level()); }
  Level level_from(const std::string& formulas) const {
    const auto sampled = [&](const std::string& formula) {
      return equation.grid.sample(FormulaReader(equation.problem).initial_data(formula));
    };
    return initial_level(equation.grid, each(split(formulas, ';'), sampled));
  }

  Equation equation;
  Evolution evolution;

 private:
  static Problem with_source(Problem problem, const std::string& source, Index seed) {
    problem.sources.push_back(FormulaReader(problem, seed).source(source));
    return problem;
  }
};

}  // namespace fnls
