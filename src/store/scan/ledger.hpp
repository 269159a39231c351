#pragma once

#include "store/scan/run_folder.hpp"
#include "support/errors.hpp"
#include "support/warnings.hpp"

namespace fnls {

/// How a run of a scan has ended. A run that has not begun counts as stopped.
struct RunOutcome {
  ExitCode code = ExitCode::stopped;
  std::string error;
  std::vector<Warnings::Warning> warnings;

  /// Whether another try would end in the same way. A refusal or a failed write may come from the job's surroundings,
  /// such as its memory or its disk.
  bool is_final() const { return code == ExitCode::done || code == ExitCode::solve_failed; }
};

/// The record of how a scan's runs have ended, which survives a kill at any moment. During a job each rank appends to a
/// journal of its own, so no file has two writers. Every call is serial.
class Ledger {
 public:
  /// `id` ties the ledger to its scan.
  Ledger(RunFolder folder, Index id, Index runs) : folder_(std::move(folder)), id_(id), runs_(runs) {}

  /// Whether the folder has a ledger, and it is this scan's.
  bool is_begun() const;
  /// Returns an outcome for each run, from the ledger and from the journals.
  std::vector<RunOutcome> read() const;
  /// Replaces the ledger. The journals may be removed after that.
  void write(const std::vector<RunOutcome>& outcomes) const;
  void append(int rank, Index run, const RunOutcome& outcome) const;

 private:
  std::string heading() const;

  RunFolder folder_;
  Index id_;
  Index runs_;
};

}  // namespace fnls
