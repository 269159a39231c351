// The analyses that options add to the end of a run in time. Everything here is collective.
#pragma once

#include "store/output/output_file.hpp"
#include "tasks/task.hpp"

namespace fnls {

/// An analysis of another task's, which may take further runs.
class RunCheck {
 public:
  virtual ~RunCheck() = default;
  virtual void check(const Trials& trials, const TrialResult& run, OutputFile& output) = 0;
  /// Returns the task to follow the run, or null.
  virtual std::unique_ptr<Task> successor() = 0;
};

/// Returns what further runs from the settings' initial data need.
Trials trials_of(MPI_Comm comm, const Settings& settings, KeepGoing keep_going);

class Analyses {
 public:
  /// `check` may be null.
  Analyses(Job& job, const Settings& settings, Equation& equation, RunCheck* check);

  bool wanted() const;
  /// Before the run is set up, this throws bad_input for what would make the analyses fail.
  void try_out(const Level& level);
  /// Stores and prints the results. It may call `end_evolution`, to make room.
  void run(Evolution& evolution, const std::function<void()>& end_evolution);
  /// Says that they were stopped, or throws solve_failed if no job can ever complete them.
  void stop(const std::string& reason);

 private:
  Job& job_;
  const Settings& settings_;
  Equation& equation_;
  RunCheck* check_;
  /// The job had no step to take.
  bool fill_job_ = false;
};

}  // namespace fnls
