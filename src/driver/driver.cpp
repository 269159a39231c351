#include "driver/driver.hpp"

#include "driver/process.hpp"
#include "report/progress.hpp"
#include "support/clock.hpp"

namespace fnls {
namespace {

/// The output file is flushed this often, so that the file of a running or killed job can be read.
constexpr double seconds_between_flushes = 5;
/// The next stretch of work and the checkpoint after it may take this many times as long as the last ones did.
constexpr double time_margin = 2;
/// A line of progress comes when the job has become older by this share.
constexpr double progress_share = 0.2;

// Signals and clocks differ between ranks. So each rank votes, and the highest vote decides.
constexpr int vote_to_go_on = 0;
constexpr int vote_of_wall_time = 1;
int vote_of_signal(int signal) { return vote_of_wall_time + signal; }

std::string reason_of(int vote) {
  if (vote == vote_of_wall_time) return "-max_walltime";
  return text("signal ", signal_name(vote - vote_of_wall_time));
}

int vote_to_stop(const CheckpointSettings& checkpoint, std::optional<double> seconds) {
  const int signal = stop_signal();
  if (signal != 0) return vote_of_signal(signal);
  if (!checkpoint.max_walltime || !seconds) return vote_to_go_on;
  return elapsed_seconds() + time_margin * *seconds > *checkpoint.max_walltime ? vote_of_wall_time : vote_to_go_on;
}

}  // namespace

std::optional<std::string> reason_to_stop(MPI_Comm comm, const CheckpointSettings& checkpoint,
                                          std::optional<double> seconds) {
  int vote = vote_to_stop(checkpoint, seconds);
  MPI_Allreduce(MPI_IN_PLACE, &vote, 1, MPI_INT, MPI_MAX, comm);
  if (vote == vote_to_go_on) return std::nullopt;
  return reason_of(vote);
}

Driver::Driver(MPI_Comm comm, const Settings& settings)
    : files_(comm, settings), job_{comm, Console(comm, settings.embedded), *this, files_} {}

ExitCode Driver::run_all(std::unique_ptr<Task>& task) {
  while (run(*task) == ExitCode::done) {
    std::unique_ptr<Task> next = task->successor();
    if (!next) return ExitCode::done;
    next->observer = task->observer;
    task = std::move(next);
  }
  return ExitCode::stopped;
}

ExitCode Driver::run(Task& task) {
  files_.attach(task);
  task_ = &task;
  activity.clear();
  last_count_ = task.position().count;
  try {
    const ExitCode code = run_or_stop();
    task_ = nullptr;
    return code;
  } catch (const FileDisturbed& error) {
    throw after_disturbance(error);
  }
}

ExitCode Driver::run_or_stop() {
  try {
    {
      const Suspension suspension(*this);
      const Index checkpoints_before = files_.checkpoints();
      task_->start();
      if (files_.checkpoints() == checkpoints_before && !task_->finished()) files_.write_checkpoint_if_wanted();
    }
    last_poll_ = elapsed_seconds();
    last_flush_ = last_poll_;
    next_line_ = last_poll_ + shortest_progress_interval;
    poll();
    while (!task_->finished()) {
      advance();
      complete_piece();
    }
  } catch (const Stop& stop) {
    const Suspension suspension(*this);
    files_.write_checkpoint();
    task_->stop(stop.reason);
    job_.console.say("go on with", "fnls -restart " + task_->settings().checkpoint.path);
    return ExitCode::stopped;
  }
  const Suspension suspension(*this);
  task_->conclude();
  return ExitCode::done;
}

void Driver::advance() {
  try {
    task_->advance();
  } catch (const Error& error) {
    if (error.code() == ExitCode::write_failed || !all_ranks_failed()) throw;
    const Suspension suspension(*this);
    throw task_->salvage(error);
  } catch (const Stop&) {
    throw;
  } catch (...) {
    // A callback of the library's user has thrown on all ranks. That program goes on, so the files must be closed.
    if (!task_->settings().embedded) throw;
    const Suspension suspension(*this);
    task_->salvage(as_error(std::current_exception()));
    throw;
  }
}

void Driver::complete_piece() {
  completed_a_piece_ = true;
  poll();
}

void Driver::poll() {
  // A task's constructor may poll before the driver runs it, and a task that has finished is not stopped.
  if (task_ == nullptr || suspended() || task_->finished() || !files_.wanted()) return;
  const CheckpointSettings& checkpoint = task_->settings().checkpoint;
  const double now = elapsed_seconds();
  show_activity(now);

  // One message carries all that depends on a rank's own signals and clock.
  const bool checkpoint_is_old = checkpoint.wanted && now > files_.last_checkpoint_end() + checkpoint.period;
  const bool flush_is_old = now > std::max(last_flush_, files_.last_checkpoint_end()) + seconds_between_flushes;
  std::optional<double> until_saved;
  if (completed_a_piece_) until_saved = now - last_poll_ + files_.last_checkpoint_duration();
  std::array<int, 3> votes{vote_to_stop(checkpoint, until_saved), checkpoint_is_old ? 1 : 0, flush_is_old ? 1 : 0};
  MPI_Allreduce(MPI_IN_PLACE, votes.data(), static_cast<int>(votes.size()), MPI_INT, MPI_MAX, job_.comm);
  const auto [stop, checkpoint_due, flush_due] = votes;

  if (stop != vote_to_go_on) throw Stop{reason_of(stop)};
  last_poll_ = now;
  if (count_asks_for_checkpoint() || checkpoint_due != 0) {
    files_.write_checkpoint();
    last_poll_ = elapsed_seconds();
  } else if (flush_due != 0 && files_.output() != nullptr) {
    const LoggedStage logged_stage(Stage::output);
    files_.output()->flush();
    last_flush_ = elapsed_seconds();
  }
}

bool Driver::count_asks_for_checkpoint() {
  const Index count = task_->position().count;
  if (count == last_count_) return false;
  last_count_ = count;
  const Index interval = task_->settings().checkpoint.interval;
  return interval > 0 && count % interval == 0;
}

void Driver::show_activity(double now) {
  if (activity.empty()) return;
  ++polls_;
  if (now < next_line_) return;
  job_.console.say(text("  ", activity, ": ", polls_, " products in ", in_time(now)));
  next_line_ = now + std::clamp(progress_share * now, shortest_progress_interval, longest_progress_interval);
}

Error Driver::after_disturbance(const FileDisturbed& error) {
  const std::string restart = "fnls -restart " + task_->settings().checkpoint.path;
  // An earlier checkpoint is worth more than one of now, as it vouches for the file up to its step.
  if (files_.checkpoints() > 0)
    return write_failed(error.what(), ". Go on with ", restart, ", and a new -output if the file is gone");
  files_.write_checkpoint_without_output();
  return write_failed(error.what(), ". Its last rows may be lost. Go on from step ", task_->position().step, " with ",
                      restart, " and a new -output");
}

}  // namespace fnls
