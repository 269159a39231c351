#pragma once

#include "observe/run_totals.hpp"
#include "precond/linear_solver.hpp"
#include "support/profiling.hpp"
#include "time/scheme.hpp"

namespace fnls {

/// From level n to n + 1 of a row of equal steps. A row has one origin, so its times do not drift by rounding.
struct Step {
  Index n;
  double length, origin = 0;
  bool observed = true;  ///< diagnostics will be taken of the new level

  /// This many steps after level n.
  double time(double steps = 0) const { return origin + (static_cast<double>(n) + steps) * length; }
};

using DefectVisitor = std::function<void(std::size_t, const Complex*)>;

/// A scheme at work. It owns its levels, its start-up and its solvers. A step depends on levels() and the numbers
/// alone, which makes restarts exact. Every call is collective.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// Whatever step n must allocate or plan. Returns the stage to log that step in.
  virtual Stage prepare_step(Index /*n*/) { return Stage::steps; }
  /// If it throws, the newest level is as it was.
  virtual void step(const Step& step) = 0;
  /// Not collective. Makes a copy of this level the newest, and the start of a new row of steps.
  virtual void go_back(const Level& level) = 0;
  /// Adds to the record of level n what only the scheme knows.
  virtual void complete(Index /*n*/, Record& /*record*/) {}
  /// Gives the scheme's own warnings. True if one has been given that would explain any other.
  virtual bool warn(const Record& /*record*/) { return false; }

  /// After this step: shows visit(c, defect) the rate at which each component leaves the solution of the
  /// space-discrete equation.
  virtual void for_each_defect(const Step& step, const DefectVisitor& visit) = 0;
  /// Why the mass, or else the energy, has drifted by this much, and what to change. Empty if that is to be expected.
  virtual std::string cause_of_drift(bool of_mass, double drift) const = 0;

  /// The newest first. Of the others only `u` and `absorbed` need mean anything.
  virtual const std::vector<Level>& levels() const = 0;
  virtual void for_each_number(const NumberVisitor& /*visit*/) {}
  /// Null for a scheme that solves nothing.
  virtual const LinearSolver* solver() const { return nullptr; }
};

/// What a stepper starts from: one level at step 0, or what a checkpoint kept of levels(). It takes the levels over.
struct StepperStart {
  Index step;
  double time;
  std::vector<Level> levels;
  std::string options_prefix;
};

template <class Class>
std::unique_ptr<Stepper> make_stepper(Equation& equation, StepperStart& start) {
  return std::make_unique<Class>(equation, start);
}

}  // namespace fnls
