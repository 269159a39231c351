#pragma once

#include "scan/scan_request.hpp"
#include "settings/claims.hpp"
#include "store/scan/path_sums.hpp"
#include "store/scan/run_queue.hpp"
#include "store/scan/scan_file.hpp"

namespace fnls {

/// A scan's output file, its checkpoint and its folder of runs. Whenever the job is killed, they either let a restart
/// go on, or hold no run yet.
class ScanFiles {
 public:
  /// Collective. Claims the paths, and begins the files or takes them up again. Throws if a file is in the way.
  ScanFiles(MPI_Comm comm, const ScanRequest& request);

  const RunFolder& folder() const { return folder_; }
  const Ledger& ledger() const { return ledger_; }

  /// Collective. Returns the runs that this job is to do, in their order.
  std::vector<Index> begin_job();
  /// Serial. Records how a run has ended, and removes those of its files that are no longer needed.
  void record(Index run, const RunOutcome& outcome, const RunQueue& queue) const;
  /// Serial. Brings the output file up to date. Any rank may call it.
  void refresh() const;
  /// Serial, for rank 0 when all groups have ended. Completes the files, and returns the outcome of every run.
  std::vector<RunOutcome> end_job();

 private:
  void check_new_scan() const;
  void check_restarted_scan() const;
  std::optional<Index> tidy_paths(std::vector<RunOutcome>& outcomes) const;

  MPI_Comm comm_;
  const ScanRequest& request_;
  ScanHeader header_;
  RunFolder folder_;
  Ledger ledger_;
  PathSums sums_;
  std::optional<Claims> claims_;
};

}  // namespace fnls
