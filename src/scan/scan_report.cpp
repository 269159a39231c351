#include "scan/scan_report.hpp"

#include "support/clock.hpp"

namespace fnls {
namespace {

std::string counted(Index count, const std::string& noun) { return text(count, " ", noun, count == 1 ? "" : "s"); }

Index runs_with_code(const std::vector<RunOutcome>& outcomes, ExitCode code) {
  return std::count_if(outcomes.begin(), outcomes.end(),
                       [&](const RunOutcome& outcome) { return outcome.code == code; });
}

Index failed_runs(const std::vector<RunOutcome>& outcomes) {
  return static_cast<Index>(outcomes.size()) - runs_with_code(outcomes, ExitCode::done) -
         runs_with_code(outcomes, ExitCode::stopped);
}

std::string describe_scan_axis(const ScanAxis& axis) {
  constexpr std::size_t most_listed = 5;
  if (axis.values.size() <= most_listed) return text(axis.name, " = ", join(each(axis.values, exact), ", "));
  return text(axis.name, " = ", exact(axis.values[0]), ", ", exact(axis.values[1]), ", ..., ",
              exact(axis.values.back()), " (", axis.values.size(), " values)");
}

/// Prints each topic once, in the words of the first run that has it.
void print_warnings_of_runs(const Console& console, const ScanPlan& plan, const std::vector<RunOutcome>& outcomes) {
  struct Tally {
    Index runs = 0;
    std::string first;
  };
  std::map<std::string, Tally> topics;
  for (Index run = 0; run < plan.runs(); ++run) {
    for (const auto& [topic, message] : outcomes[run].warnings) {
      Tally& tally = topics[topic];
      if (tally.runs == 0) tally.first = text(plan.describe(run), ": ", message);
      ++tally.runs;
    }
  }
  for (const auto& [topic, tally] : topics)
    console.say("warning", text("in ", tally.runs > 1 ? text(tally.runs, " runs, such as ") : "", tally.first));
}

void print_ensemble_lines(const Console& console, const std::vector<RunOutcome>& outcomes) {
  const Index done = runs_with_code(outcomes, ExitCode::done);
  if (done == 0) return;
  console.say("ensemble", text("the means and standard errors of ", counted(done, "path")));
  if (failed_runs(outcomes) > 0)
    console.say("warning", "the means leave out the paths that have failed, and are biased if those are not typical");
}

}  // namespace

void print_scan_banner(const Console& console, const ScanRequest& request, int ranks, int groups, Index runs_left) {
  const Index runs = request.plan.runs();
  console.say(text("fnls ", program_version(), " on ", counted(ranks, "rank"), ", ", counted(runs, "run")));
  for (const ScanAxis& axis : request.plan.axes)
    console.say(request.averages ? "paths" : "scan", describe_scan_axis(axis));
  if (request.is_restart)
    console.say("restart", text(runs_left, " of the runs ", runs_left == 1 ? "is" : "are", " left"));
  if (runs_left == 0) return;
  const std::string fewest = ranks % groups != 0 ? text(ranks / groups, " or ") : "";
  console.say("groups", text(counted(groups, "run"), " at a time, on ", fewest,
                             counted(divide_up(ranks, groups), "rank"), groups > 1 ? " each" : ""));
}

void print_outcome(const Console& console, const ScanPlan& plan, Index run, const RunOutcome& outcome, double seconds) {
  std::string ending = "failed: " + outcome.error;
  if (outcome.code == ExitCode::stopped) ending = "stopped with a checkpoint";
  if (outcome.code == ExitCode::done) {
    const auto warnings = static_cast<Index>(outcome.warnings.size());
    ending = text("done in ", in_time(seconds), warnings > 0 ? ", with " + counted(warnings, "warning") : "");
  }
  console.say(text("  ", plan.describe(run), " ", ending));
}

void print_scan_summary(const Console& console, const ScanRequest& request, const std::vector<RunOutcome>& outcomes,
                        const std::string& reason) {
  const Index left = runs_with_code(outcomes, ExitCode::stopped);
  const Index failed = failed_runs(outcomes);
  const std::string& output = request.settings.output;
  console.say(text(left > 0 ? "stopped by " + reason : "done", ": ", runs_with_code(outcomes, ExitCode::done), " of ",
                   counted(request.plan.runs(), "run"), " finished", failed > 0 ? text(", ", failed, " failed") : ""));
  console.say("wall time", in_time(elapsed_seconds()));
  console.say("file", output);
  if (request.averages) {
    print_ensemble_lines(console, outcomes);
  } else {
    console.say("runs", RunFolder(output).path() + " has their files and their logs");
  }
  print_warnings_of_runs(console, request.plan, outcomes);
  if (left > 0) console.say("go on with", "fnls -restart " + request.settings.checkpoint.path);
}

ExitCode code_of_scan(const ScanRequest& request, const std::vector<RunOutcome>& outcomes) {
  // A job script must not resubmit a scan whose disk is full.
  const bool could_not_write = runs_with_code(outcomes, ExitCode::write_failed) > 0;
  if (!could_not_write && runs_with_code(outcomes, ExitCode::stopped) > 0) return ExitCode::stopped;
  if (failed_runs(outcomes) == 0) return ExitCode::done;

  ExitCode code = could_not_write ? ExitCode::write_failed : ExitCode::solve_failed;
  if (runs_with_code(outcomes, ExitCode::bad_input) == request.plan.runs()) code = ExitCode::bad_input;
  const auto is_example = [&](const RunOutcome& outcome) {
    return could_not_write ? outcome.code == code : outcome.code != ExitCode::done;
  };
  const Index example = std::find_if(outcomes.begin(), outcomes.end(), is_example) - outcomes.begin();
  const std::string remedy = could_not_write ? ", and -restart " + request.settings.checkpoint.path + " goes on" : "";
  throw Error(code, text(failed_runs(outcomes), " of ", counted(request.plan.runs(), "run"),
                         " failed; /scan/exit_code in '", request.settings.output, "' tells which", remedy, ". In ",
                         request.plan.describe(example), ": ", outcomes[example].error));
}

}  // namespace fnls
