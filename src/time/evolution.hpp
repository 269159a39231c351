#pragma once

#include <map>

#include "observe/error_estimate.hpp"
#include "time/frozen_system.hpp"
#include "time/schedule.hpp"
#include "time/step_control.hpp"

namespace fnls {

/// All that later steps depend on.
struct State {
  Index step = 0;
  double time = 0;
  std::vector<Level> levels;
  /// Of the stepper, the run's totals and the error estimate; none at the start.
  std::map<std::string, std::vector<double>> numbers;
};

/// The state at t = 0. Collective; throws for unusable fields.
State initial_state(const Grid& grid, std::vector<Field> fields);

/// What a run of this problem takes. Collective; reads and checks the scheme's options.
MemoryNeeds survey_run(MPI_Comm comm, const Problem& problem, std::size_t components);

/// The TS-like loop's body: has a stepper take one step at a time, and watches it. Every call is collective.
class Evolution {
 public:
  Evolution(Equation& equation, State state, const std::string& prefix = "");

  /// Throws solve_failed if the step fails. The advice in warnings is for a run to the schedule's end.
  void step(const Schedule& schedule);
  bool reached(const Schedule& schedule) const { return schedule.reached(step_, time_); }

  Equation& equation() const { return equation_; }
  const Stepper& stepper() const { return *stepper_; }
  Index steps_taken() const { return step_; }
  double time() const { return time_; }
  /// Null for fixed steps.
  const StepControl* control() const { return control_.get(); }
  const Level& level() const { return stepper_->levels().front(); }
  const Record& record() const { return record_; }
  const RunTotals& totals() const { return totals_; }
  ErrorEstimate& estimate() { return estimate_; }
  const ErrorEstimate& estimate() const { return estimate_; }
  /// For State::numbers.
  void for_each_number(const NumberVisitor& visit) {
    totals_.for_each_number(visit);
    estimate_.for_each_number(visit);
    stepper_->for_each_number(visit);
    if (control_) control_->for_each_number(visit);
  }
  /// Whether each group of the equation's phases keeps its mass, and there is such a group.
  bool conserves_mass() const { return has_been_lossless() && equation_.phases.count() > 0; }
  bool conserves_energy() const { return has_been_lossless() && equation_.steady() && equation_.has_energy(); }

  /// A block matrix beside the stepper's own, with the D that the first component feels at the present level.
  BlockMatrix& block_matrix();

 private:
  bool has_been_lossless() const { return totals_.largest_imaginary_potential == 0 && equation_.lossless(); }
  Record& measure();
  void warn(const Schedule& schedule);

  Equation& equation_;
  const Scheme& scheme_;
  Index step_;
  double time_;
  std::unique_ptr<Stepper> stepper_;
  std::unique_ptr<StepControl> control_;
  Diagnostics diagnostics_;
  Record& record_;
  RunTotals totals_;
  ErrorEstimate estimate_;
  std::optional<FrozenSystem> shown_;
};

}  // namespace fnls
