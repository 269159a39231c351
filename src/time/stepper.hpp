#pragma once

#include "observe/run_totals.hpp"
#include "precond/linear_solver.hpp"
#include "support/profiling.hpp"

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

struct MemoryNeeds {
  double fields;  ///< complex arrays of a field's size
  bool dense;     ///< rank 0 holds a matrix
};

/// A value of -ts_type.
struct Scheme {
  std::string name;
  int order;
  /// s / τ in the T = sK of the block matrix that -spectra and the library show.
  double block_scale;
  /// After how many steps a sample for the error estimate costs little.
  Index sample_interval;
  /// Reads and checks the scheme's options, at no cost.
  MemoryNeeds (*survey)(MPI_Comm comm, const Problem& problem, std::size_t components);
  std::unique_ptr<Stepper> (*make)(Equation& equation, StepperStart& start);
  /// The default of -space_order.
  int space_order = Problem().space_order;
  bool solves = true;
};

template <class Class>
std::unique_ptr<Stepper> make_stepper(Equation& equation, StepperStart& start) {
  return std::make_unique<Class>(equation, start);
}

std::vector<std::string> scheme_names();
/// Throws for an unknown name.
const Scheme& find_scheme(const std::string& name);
/// A term that only some schemes take.
struct Demand {
  std::string term;
  bool (*is_made_by)(const Problem&);
  std::vector<std::string> schemes;
};
const std::vector<Demand>& demands();
bool can_take(const std::string& scheme, const Problem& problem);
/// The first of these that can take the problem, or else the first of all.
std::string first_able(const std::vector<std::string>& schemes, const Problem& problem);

/// Also throws if the scheme cannot take the problem.
const Scheme& scheme_for(const Problem& problem);

}  // namespace fnls
