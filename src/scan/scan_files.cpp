#include "scan/scan_files.hpp"

#include "scan/scan_checkpoint.hpp"
#include "support/folders.hpp"

namespace fnls {

ScanFiles::ScanFiles(MPI_Comm comm, const ScanRequest& request)
    : comm_(comm),
      request_(request),
      header_{request.settings.output, request.id, request.plan, options_to_store(request), rank_count(comm)},
      folder_(header_.path),
      ledger_(folder_, request.id, request.plan.runs()),
      sums_(folder_) {
  if (!request.is_restart) on_first_rank(comm, [&] { check_new_scan(); });
  Settings settings = request.settings;
  settings.overwrite = settings.overwrite || request.is_restart;
  claims_.emplace(comm, settings);
  on_first_rank(comm, [&] {
    if (request.is_restart) {
      check_restarted_scan();
      return;
    }
    remove_path(resolved(settings.checkpoint.path));
    remove_path(resolved(settings.output));
    folder_.clear();
  });
  write_scan_checkpoint(comm, request);
}

void ScanFiles::check_new_scan() const {
  const Settings& settings = request_.settings;
  std::vector<Option> others = settings.options_files;
  others.insert(others.end(), settings.logs.begin(), settings.logs.end());
  others.push_back({"-initial_file", settings.initial.file.path});
  others.push_back({"-potential_file", settings.potential_file.path});
  others.push_back({"-checkpoint", settings.checkpoint.path});
  for (const auto& [option, path] : others) {
    if (path.empty() || !folder_.holds(path)) continue;
    throw bad_input(option, " '", path, "' lies in '", folder_.path(),
                    "', which is for the runs of this scan; choose another -output");
  }
  if (!folder_.is_occupied()) return;
  if (!exists(folder_.ledger()))
    throw bad_input("-output: '", folder_.path(),
                    "' is in the way of the scan's runs; move it, or choose another name");
  if (settings.overwrite) return;
  const std::string& checkpoint = settings.checkpoint.path;
  throw bad_input("-output: '", folder_.path(), "' holds the runs of an earlier scan; choose another name, or give ",
                  "-overwrite to replace them",
                  exists(checkpoint) ? text(", or -restart ", checkpoint, " to go on") : "");
}

void ScanFiles::check_restarted_scan() const {
  if (exists(header_.path) && !is_file_of_scan(header_)) {
    throw bad_input("-restart: '", header_.path, "' is not the output file of this checkpoint's scan; move it away, ",
                    "or give the right checkpoint");
  }
  const bool was_begun = exists(header_.path) || exists(folder_.ledger());
  if (!was_begun || ledger_.is_begun()) return;
  throw bad_input("-restart: the folder '", folder_.path(), "' is missing, or is another scan's; put the scan's own ",
                  "back, or start anew without -restart");
}

/// Makes the outcomes, the sums and the files of paths agree after a kill. Of the paths that are done, only the first
/// that has a file keeps it, as an example. Returns that path.
std::optional<Index> ScanFiles::tidy_paths(std::vector<RunOutcome>& outcomes) const {
  const std::vector<bool> is_summed = sums_.tidy(request_.plan.runs());
  std::optional<Index> example;
  for (Index run = 0; run < request_.plan.runs(); ++run) {
    if (outcomes[run].code != ExitCode::done) continue;
    const bool has_file = exists(folder_.output(run));
    if (!is_summed[run]) {
      outcomes[run] = {};
    } else if (has_file && example) {
      folder_.discard(run);
    } else if (has_file) {
      example = run;
    }
  }
  // If the user has deleted the example, a path is done again. The sums count it only once.
  const auto is_done = [](const RunOutcome& outcome) { return outcome.code == ExitCode::done; };
  const auto first_done = std::find_if(outcomes.begin(), outcomes.end(), is_done);
  if (!example && first_done != outcomes.end()) *first_done = {};
  return example;
}

std::vector<Index> ScanFiles::begin_job() {
  std::string is_left(request_.plan.runs(), 0);
  on_first_rank(comm_, [&] {
    if (!ledger_.is_begun()) {
      make_folder(folder_.path());
      ledger_.write({});
    }
    std::vector<RunOutcome> outcomes = ledger_.read();
    if (request_.averages) tidy_paths(outcomes);
    for (std::size_t run = 0; run < outcomes.size(); ++run) {
      if (outcomes[run].is_final()) continue;
      outcomes[run] = {};
      is_left[run] = 1;
    }
    ledger_.write(outcomes);
    folder_.begin_job();
    write_scan_file(header_, outcomes);
  });
  broadcast(comm_, is_left);
  std::vector<Index> runs;
  for (Index run = 0; run < request_.plan.runs(); ++run) {
    if (is_left[run] != 0) runs.push_back(run);
  }
  return runs;
}

void ScanFiles::record(Index run, const RunOutcome& outcome, const RunQueue& queue) const {
  const bool is_averaged = request_.averages && outcome.code == ExitCode::done;
  if (is_averaged) sums_.add(run, [&](const std::string& name) { return queue.claim(name); });
  ledger_.append(rank_of(comm_), run, outcome);
  if (outcome.is_final()) remove_path(folder_.checkpoint(run));
  // One further path keeps its file until the job ends, in case path 0 fails.
  if (is_averaged && run != 0 && !queue.claim("example")) folder_.discard(run);
}

void ScanFiles::refresh() const { write_scan_file(header_, ledger_.read()); }

std::vector<RunOutcome> ScanFiles::end_job() {
  std::vector<RunOutcome> outcomes = ledger_.read();
  const std::optional<Index> example = request_.averages ? tidy_paths(outcomes) : std::nullopt;
  ledger_.write(outcomes);
  write_scan_file(header_, outcomes, [&](Hdf5Writer& file) {
    if (example) sums_.write_ensemble(file, folder_.output(*example));
  });
  folder_.end_job();
  return outcomes;
}

}  // namespace fnls
