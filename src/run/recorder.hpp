#pragma once

#include "run/observables.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// Decides after each step what to write, and whether to stop. Every call is collective.
class Recorder {
 public:
  /// Creates the output file, or takes it back to the restart's checkpoint: with `mend`, through the checkpoint's
  /// image.
  Recorder(Evolution& evolution, const Settings& settings, bool mend);

  void after_step();
  /// Why the run must stop before its next step; empty if it need not.
  const std::string& reason_to_stop() const { return reason_to_stop_; }

  /// The end of a whole run, whose last level stays in the file if a restart extends it.
  void finish();
  /// An early end. The last level's snapshot comes after the checkpoint, so a restart drops it, and its file equals
  /// that of an unbroken run.
  void stop();
  /// After a failed step: keeps what there is, and closes.
  void salvage();
  /// After the analyses, which may have ended the evolution.
  void close();

  const std::vector<Observed>& observed() const { return observables_.last(); }
  OutputFile& output() { return output_; }

 private:
  /// Does the work, and makes sure of a checkpoint if that finds the output file disturbed.
  template <class Work>
  void record(const Work& work);
  OutputFile open_output(bool mend);
  void save_state(const std::function<OutputImage()>& image);
  bool snapshot_due(double before) const;
  void snapshot();
  void checkpoint();
  void flush_last_level();
  void consult_ranks(double step_seconds);

  Evolution& evolution_;
  const Settings& settings_;
  Index recorded_step_, snapshot_step_ = -1, checkpoint_step_ = -1;
  double recorded_time_, last_flush_ = 0, last_checkpoint_ = 0, checkpoint_seconds_ = 0;
  std::string reason_to_stop_;
  Observables observables_;
  OutputFile output_;  // last, as opening it may write a checkpoint
};

}  // namespace fnls
