#pragma once

#include "tasks/task_files.hpp"

namespace fnls {

/// The one loop over a Task. It alone looks at signals and the wall time, and decides when to write a checkpoint. Every
/// call is collective.
class Driver : private Watch {
 public:
  /// Claims the job's files.
  Driver(MPI_Comm comm, const Settings& settings);
  Driver(const Driver&) = delete;

  /// What a task's constructor needs.
  Job& job() { return job_; }

  /// Runs one task to its end. Returns `stopped` if a signal or the wall time has come first, and a checkpoint holds
  /// the task.
  ExitCode run(Task& task);
  /// Runs a task and all that follow it, and leaves the last one in `task`. Each inherits the first one's observer.
  ExitCode run_all(std::unique_ptr<Task>& task);

 private:
  /// Ends the work from inside a poll.
  struct Stop {
    std::string reason;
  };

  void poll() override;
  void complete_piece() override;
  ExitCode run_or_stop();
  void advance();
  bool count_asks_for_checkpoint();
  void show_activity(double now);
  Error after_disturbance(const FileDisturbed& error);

  TaskFiles files_;
  Job job_;
  Task* task_ = nullptr;
  bool completed_a_piece_ = false;
  /// The task's count when the driver last looked at it.
  Index last_count_ = 0;
  Index polls_ = 0;
  // These are times on this rank's clock.
  double last_poll_ = 0;
  double last_flush_ = 0;
  double next_line_ = 0;
};

/// Collective. Returns the signal or the limit because of which the job should begin no further work, if there is one.
/// `seconds` is how long such work takes until it can be saved. If that is not known, only a signal counts.
std::optional<std::string> reason_to_stop(MPI_Comm comm, const CheckpointSettings& checkpoint,
                                          std::optional<double> seconds);

}  // namespace fnls
