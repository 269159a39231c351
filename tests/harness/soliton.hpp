// A problem with an exact solution, for the tests of the estimates of errors.
#pragma once

#include "harness/dense.hpp"
#include "verify/trials.hpp"

namespace fnls {

/// Solves the equation for α = 2, γ = 1, ρ = 2.
inline Complex moving_soliton(double x, double t) { return std::polar(1 / std::cosh(x - 2 * t), x); }

/// Returns a run to t = 0.5, on a box whose walls are far from the soliton.
inline TimeProblem soliton_run(const std::string& scheme, Index points, int space_order, Index steps) {
  TimeProblem run;
  run.problem.alpha = 2;
  run.problem.rho = 2;
  run.problem.grid = {points};
  run.problem.domain = {-20, 21};
  run.problem.space_order = space_order;
  run.problem.ts_type = scheme;
  run.problem.dt = 0.5 / static_cast<double>(steps);
  run.schedule.last_step = steps;
  return run;
}

inline TrialSetting soliton_setting(const Problem& problem) {
  const auto initial = [](const Grid& grid) {
    return std::vector<Field>{grid.sample([](const Point& x) { return moving_soliton(x[0], 0); })};
  };
  const auto effort = [](const TimeProblem&) { return PlanEffort::estimate; };
  return {PETSC_COMM_WORLD, problem, 1, initial, effort, [](const Problem&) { return true; }};
}

/// Takes the run apart from any Trials, and returns its largest error against the exact solution.
inline double true_error(const TimeProblem& run) {
  Equation equation(PETSC_COMM_WORLD, run.problem, 1, PlanEffort::estimate);
  equation.warnings.hold();
  const Grid& grid = equation.grid;
  Evolution evolution(equation, initial_level(grid, soliton_setting(run.problem).initial(grid)));
  while (!evolution.reached(run.schedule)) evolution.step(run.schedule);
  double error = 0;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    const Complex expected = moving_soliton(grid.point(j)[0], evolution.time());
    error = worse(error, std::abs(evolution.level()[0].u[local] - expected));
  });
  return global_max(grid.comm(), error);
}

/// Counts the pieces of work, and ends the work after a given number of them.
class CountingWatch : public Watch {
 public:
  struct Stopped {};

  void complete_piece() override {
    ++pieces;
    if (pieces != last_piece) return;
    before_stop();
    throw Stopped();
  }

  int pieces = 0;
  int last_piece = 0;
  std::function<void()> before_stop;
};

}  // namespace fnls
