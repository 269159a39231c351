#include "run/recorder.hpp"

#include "run/stopping.hpp"
#include "store/checkpoint/resumption.hpp"

namespace fnls {
namespace {

constexpr double seconds_between_flushes = 5;  // so that the file of a running or killed job can be read

bool on_interval(Index step, Index interval) { return interval > 0 && step % interval == 0; }

bool resumes(const Settings& settings) { return settings.restart && settings.restart->resumes_output; }

}  // namespace

template <class Work>
void Recorder::record(const Work& work) {
  const LoggedStage logged_stage(Stage::output);
  try {
    work();
  } catch (const FileDisturbed& error) {
    const std::string restart = "fnls -restart " + settings_.checkpoint.path;
    // An earlier checkpoint is worth more than one of now, as it vouches for the file up to its step.
    if (last_checkpoint_ > 0)
      throw write_failed(error.what(), ". Go on with ", restart, ", and a new -output if the file is gone");
    save_state([] { return OutputImage(""); });
    throw write_failed(error.what(), ". Its last rows may be lost. Go on from step ", evolution_.steps_taken(),
                       " with ", restart, " and a new -output");
  }
}

Recorder::Recorder(Evolution& evolution, const Settings& settings, bool mend)
    : evolution_(evolution),
      settings_(settings),
      recorded_step_(evolution.steps_taken()),
      recorded_time_(evolution.time()),
      observables_(settings, evolution.equation()),
      output_(open_output(mend)) {
  output_.set_conserved(evolution.conserves_mass(), evolution.conserves_energy());
  if (resumes(settings)) {
    snapshot_step_ = output_.last_snapshot_step();
    if (!evolution.reached(settings.schedule)) output_.remove_results();
  }
  record([&] {
    if (!resumes(settings)) snapshot();
    settings.checkpoint.wanted && !resumes(settings) ? checkpoint() : output_.flush();
    last_flush_ = elapsed_seconds();
    consult_ranks(-huge);  // the wall time cannot stop a job before its first step, so a chain of jobs gets on
  });
}

OutputFile Recorder::open_output(bool mend) {
  const Equation& equation = evolution_.equation();
  const std::string& path = settings_.output;
  const auto& observed = recorded_step_ == 0 ? observables_.check(evolution_.level(), 0)
                                             : observables_.measure(evolution_.level(), recorded_time_);
  if (!resumes(settings_)) {
    const Index interval = settings_.snapshot_interval(), steps = std::llround(settings_.course().steps());
    const double output_dt = settings_.schedule.output_dt;
    const Index timed = output_dt > 0 ? std::llround(settings_.course().final_time() / output_dt) : 0;
    return {path, equation, settings_.in_force, {2 + (interval > 0 ? steps / interval : timed), steps}, observed};
  }
  // The file may hold more than the old image knows. So the new one is saved before HDF5 can tear anything.
  OutputFile::Rows rows{};
  save_state([&] {
    auto resumed = prepare_resumption(equation.comm(), path, settings_.restart->header, mend);
    rows = resumed.first;
    return std::move(resumed.second);
  });
  return {path, rows, equation, settings_.in_force, observed};
}

/// After a step from the time `before`.
bool Recorder::snapshot_due(double before) const {
  const Schedule& schedule = settings_.schedule;
  if (const Index interval = settings_.snapshot_interval(); interval > 0) return on_interval(recorded_step_, interval);
  if (schedule.output_dt > 0) return recorded_time_ == schedule.next_stop(before);
  const double spacing = schedule.final_time / usual_snapshots;
  return settings_.spread_snapshots && std::floor(recorded_time_ / spacing) > std::floor(before / spacing);
}

void Recorder::snapshot() {
  if (std::exchange(snapshot_step_, recorded_step_) == recorded_step_) return;
  output_.add_snapshot(recorded_step_, evolution_.time(), evolution_.level());
  checkpoint_step_ = -1;  // one at this step lacks the snapshot
}

void Recorder::save_state(const std::function<OutputImage()>& image) {
  const double begun = elapsed_seconds();
  write_checkpoint(settings_.checkpoint.path, evolution_, settings_.to_keep, settings_.output, image());
  checkpoint_step_ = recorded_step_;
  last_flush_ = last_checkpoint_ = elapsed_seconds();
  checkpoint_seconds_ = last_checkpoint_ - begun;
}

void Recorder::checkpoint() {
  if (checkpoint_step_ != recorded_step_) save_state([&] { return output_.image(); });
}

void Recorder::after_step() {
  record([&] {
    recorded_step_ = evolution_.steps_taken();
    output_.add_record(evolution_.record(), observables_.measure(evolution_.level(), evolution_.time()));
    if (snapshot_due(std::exchange(recorded_time_, evolution_.time()))) snapshot();
    if (on_interval(recorded_step_, settings_.checkpoint.interval)) checkpoint();
    consult_ranks(evolution_.record().seconds);
  });
}

/// One message carries all that depends on a rank's own signals and clock.
void Recorder::consult_ranks(double step_seconds) {
  const CheckpointSettings& wishes = settings_.checkpoint;
  const double now = elapsed_seconds();
  std::array<int, 3> votes{stop_vote(wishes, step_seconds + checkpoint_seconds_),
                           wishes.wanted && now > last_checkpoint_ + wishes.period,
                           now > last_flush_ + seconds_between_flushes};
  MPI_Allreduce(MPI_IN_PLACE, votes.data(), 3, MPI_INT, MPI_MAX, evolution_.equation().comm());
  const auto [stop, checkpoint_due, flush_due] = votes;
  if (stop != 0) reason_to_stop_ = reason_of(stop);
  if (checkpoint_due != 0) {
    checkpoint();
  } else if (flush_due != 0) {
    output_.flush();
    last_flush_ = elapsed_seconds();
  }
}

void Recorder::finish() {
  record([&] {
    flush_last_level();
    if (settings_.checkpoint.wanted || settings_.error_check || settings_.accuracy.goal > 0 ||
        !settings_.spectra.empty())
      checkpoint();
  });
}

void Recorder::stop() {
  record([&] {
    checkpoint();
    flush_last_level();
  });
}

void Recorder::flush_last_level() {
  snapshot();
  output_.set_conserved(evolution_.conserves_mass(), evolution_.conserves_energy());
  output_.flush();
}

void Recorder::close() {
  // Only a run without analyses has come so far without a checkpoint.
  last_checkpoint_ > 0 ? output_.close() : record([&] { output_.close(); });
}

void Recorder::salvage() {
  if (evolution_.steps_taken() == recorded_step_)
    flush_last_level();  // else the newest level is the one that is not finite
  output_.close(Ending::failed);
}

}  // namespace fnls
