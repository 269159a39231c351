#pragma once

#include "report/console.hpp"
#include "settings/settings.hpp"
#include "support/watch.hpp"

namespace fnls {

class TaskFiles;

/// What the driver lends to the tasks that it runs.
struct Job {
  MPI_Comm comm;
  Console console;
  Watch& watch;
  TaskFiles& files;
};

/// Work that can advance, save and load its state, and report: a run in time, a minimisation, a family, and so on. A
/// task knows nothing of signals, the wall time or when to write a checkpoint; those are the driver's.
///
/// The constructor sets the work up, and in a restart loads its state from TaskFiles::saved_state(). The driver then
/// calls start(), advance() until finished(), and conclude(). If the work ends early, it calls stop() or salvage()
/// instead of conclude(). Every call is collective.
class Task {
 public:
  /// How far a task has got.
  struct Position {
    /// The step and the time, as the output file counts them for its snapshots.
    Index step = 0;
    double time = 0;
    /// The steps or iterations that -checkpoint_interval counts.
    Index count = 0;
  };

  Task(Job& job, Settings settings) : job_(job), settings_(std::move(settings)) {}
  Task(const Task&) = delete;
  virtual ~Task() = default;

  /// One of `task_names`.
  virtual const char* name() const = 0;
  const Settings& settings() const { return settings_; }
  virtual Warnings& warnings() = 0;

  /// Opens the output file, if the task writes to it as it goes.
  virtual void start() {}
  virtual bool finished() const = 0;
  /// Does one piece of the work. A long piece polls the job's watch as it goes.
  virtual void advance() = 0;
  virtual Position position() const = 0;
  /// Saves all that the task needs to go on. It must work after start(), between pieces, at every poll of the watch,
  /// and at every write to the output file.
  virtual void transfer(Archive& archive) = 0;

  /// Completes and closes the output file, and prints the summary.
  virtual void conclude() = 0;
  /// Closes the output file and says how far the work has got, after the driver has written the checkpoint of a stop.
  /// `reason` is "-max_walltime" or a signal, such as "signal USR1".
  virtual void stop(const std::string& reason);
  /// Keeps what there is after advance() has failed on all ranks, and returns the error to report.
  virtual Error salvage(const Error& error) { return error; }
  /// Returns the task that goes on from this one's result after conclude(), or null if the job is done.
  virtual std::unique_ptr<Task> successor() { return nullptr; }

  /// Serial. Whether this file holds the result of the task, which has finished. A restart then leaves it alone.
  virtual bool is_result_file(const std::string& /*path*/) const { return false; }

  /// The library's user is shown each step or state through this.
  std::function<void()> observer;

 protected:
  /// Calls the observer, which may fail on some ranks only.
  void notify_observer();
  /// Whether the last call of the observer has thrown. salvage() then passes that error on as it is.
  bool observer_has_failed() const { return in_observer_; }

  Job& job_;
  Settings settings_;

 private:
  bool in_observer_ = false;
};

}  // namespace fnls
