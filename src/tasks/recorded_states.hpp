#pragma once

#include "settings/settings.hpp"
#include "verify/state_trial.hpp"

namespace fnls {

/// What the closed output file of a finished run holds of its states or its modes.
struct RecordedStates {
  /// Collective. The fields stay in the file until they are asked for.
  RecordedStates(MPI_Comm comm, const Settings& settings);

  /// The numbers that tell this file from that of any other run.
  std::vector<double> run_id;
  std::vector<RecordedState> states;
  std::vector<Threshold> thresholds;
  /// The largest cheap estimate of a field's error; no number if the file has none.
  double estimate = NAN;
  /// The eigensolver has failed on some state.
  bool lacks_stability = false;
};

}  // namespace fnls
