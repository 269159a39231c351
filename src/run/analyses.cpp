#include "run/runs.hpp"

#include <cstdio>

#include "observe/health.hpp"
#include "precond/omega.hpp"
#include "precond/spectra.hpp"
#include "run/report.hpp"
#include "run/stopping.hpp"
#include "support/posix_file.hpp"
#include "verify/error_check.hpp"

namespace fnls {
namespace {

/// Theorem 3.2's ω, with σ(ω) from T's true extreme eigenvalues and σ̂(ω) from Lemma 4.2's bounds.
void store_contraction(BlockMatrix& block, const Reals& of_t, OutputFile& output) {
  const Interval lambda{block.range().lowest, block.range().highest};
  if (lambda.highest > 0 || block.range().imaginary > 0) return;
  const Interval bounds = toeplitz_bounds(block.laplacian()).times(block.scale());
  const double omega = optimal_omega(lambda, bounds).omega;
  const double sigma = of_t.empty() ? 0 : contraction_bound(omega, lambda, {of_t.front(), of_t.back()});
  const double sigma_hat = contraction_bound(omega, lambda, bounds);
  output.add_result("spectra/T_bounds", {2}, std::array{bounds.lowest, bounds.highest}.data());
  output.add_result("spectra/omega_bound", {}, &omega);
  output.add_result("spectra/sigma", {}, &sigma);
  output.add_result("spectra/sigma_hat", {}, &sigma_hat);
}

bool checks_errors(const Settings& settings) {
  return settings.error_check && (!settings.restart || settings.initial.file.path.empty());
}

/// Of the system that the last level's density makes.
void store_spectra(Evolution& evolution, const Settings& settings, OutputFile& output, const KeepGoing& keep_going) {
  BlockMatrix& block = evolution.block_matrix();
  MPI_Comm comm = block.grid().comm();
  const auto points = static_cast<hsize_t>(block.grid().points());
  const Reals of_t = toeplitz_spectrum(block, keep_going);
  output.add_result("spectra/T", {points}, of_t.data());
  store_contraction(block, of_t, output);
  for (const std::string& name : settings.spectra) {
    const Field values = preconditioned_spectrum(block, named_preconditioner(comm, name), keep_going);
    output.add_result("spectra/" + (name == "none" ? "R" : name), {2 * points, 2}, parts(values.data()));
  }
  say(comm, "spectra", join(settings.spectra, ", ") + ", in /spectra");
}

/// Halving does not show what lies between all the points or steps, so the probes' findings count too.
void store_error_check(Equation& equation, const Trials& trials, const TrialResult& run, OutputFile& output) {
  CheckedErrors error = estimate_errors(trials, run);
  const ErrorEstimate::Parts& probed = run.estimate;
  const double peak = run.peak();
  if (probed.unseen_in_time > 0.01) error.time = std::max(error.time, peak * probed.unseen_in_time);
  if (probed.unseen_in_space > 0.01) error.space = std::max(error.space, peak * probed.unseen_in_space);
  output.add_result("error_check/time", {}, &error.time);
  output.add_result("error_check/space", {}, &error.space);
  if (error.box) output.add_result("error_check/box", {}, &*error.box);
  say(equation.comm(), "error",
      text("about ", rough(error.time), " from the time step and ", rough(error.space),
           " from the grid (the largest over the points, at the final time)"));
  say(equation.comm(), "box",
      error.box                              ? "one of twice the size changes the middle half by " + rough(*error.box)
      : has_physical_walls(equation.problem) ? "not checked, as the walls are meant"
                                             : "not checked, as in one of twice the size " + error.why_no_box);
  if (const double share = ratio(error.time + error.space, peak); share > 0.1 && !equation.warnings.has("accuracy")) {
    equation.warnings.warn("accuracy",
                           text("-error_check finds an error of ", as_percentage(share), " of the peak; use a ",
                                error.time > error.space ? "smaller -ts_dt" : "finer -grid or a higher -space_order"));
  }
}

/// Exists once a signal has stopped the analyses in a job that had nothing else to do.
std::string stop_marker(const Settings& settings) { return settings.checkpoint.path + ".stopped"; }

/// A restart begins the analyses anew, so if they do not fit in a job of their own, a job script would resubmit them
/// for ever. USR1 may be a scheduler's warning or a user's wish, and so counts only the second time.
void refuse_endless_jobs(MPI_Comm comm, const Settings& settings, const std::string& reason, OutputFile& output) {
  const bool warned = reason == "signal USR1";
  if (reason == "-max_walltime" || (warned && on_any_rank(comm, exists(stop_marker(settings))))) {
    output.close();
    throw solve_failed("the run is whole in '", settings.output,
                       "', but -spectra or -error_check alone does not fit in a job: ", reason, " has stopped it ",
                       warned ? "twice in jobs" : "in a job",
                       " with no step to take. Restart with a longer time limit, or on more ranks");
  }
  if (warned) on_first_rank(comm, [&] { write_atomically(stop_marker(settings), ""); });
}

}  // namespace

Trials trials_of(MPI_Comm comm, const Settings& settings, std::size_t components, KeepGoing keep_going) {
  const auto fits = [comm, &settings, components](const Problem& problem) {
    Settings other = settings;
    other.problem = problem;
    other.error_check = false;
    try {
      other.needs = survey_run(comm, problem, components);
      other.needs.fields += 2 * static_cast<double>(components);  // the runs that it is compared with
      return check_memory(comm, other) > 0;
    } catch (const Error&) {
      return false;
    }
  };
  return {comm,
          components,
          [&](const Grid& grid) { return initial_fields(settings, grid).fields; },
          std::move(keep_going),
          [comm, &settings](const TimeProblem& course) { return choose_effort(comm, settings, course); },
          fits};
}

void try_analyses(Equation& equation, const Settings& settings, const Level& level) {
  for (const std::string& name : settings.spectra) {
    const double scale = find_scheme(equation.problem.ts_type).block_scale;
    FrozenSystem system(equation, {scale});
    Mat block = system.freeze(scale * equation.problem.dt, 0, 0, level, level).mat();
    const PcHandle pc = named_preconditioner(equation.comm(), name);
    check(PCSetOperators(pc, block, block));
    check(PCSetUp(pc));
  }
  if (checks_errors(settings)) {
    try_error_check(trials_of(equation.comm(), settings, level.size(), {}), settings.course());
  } else if (settings.error_check) {
    equation.warnings.warn("error_check",
                           "-error_check is left out, as -initial_file may have changed before the restart");
  }
}

bool run_analyses(std::optional<Evolution>& evolution, const Settings& settings, OutputFile& output,
                  const RunCheck& check) {
  if (settings.spectra.empty() && !checks_errors(settings) && !check) return true;
  Equation& equation = evolution->equation();
  MPI_Comm comm = equation.comm();
  const bool whole_job = settings.restart && settings.restart->header.step == evolution->steps_taken();
  const auto remove = [&](const std::string& path) { on_first_rank(comm, [&] { std::remove(path.c_str()); }); };
  if (!whole_job) remove(stop_marker(settings));
  double last_call = elapsed_seconds();
  const KeepGoing keep_going = [&] {
    const double now = elapsed_seconds();
    std::string reason = reason_to_stop(comm, settings.checkpoint, now - std::exchange(last_call, now));
    if (!reason.empty()) throw Stop{std::move(reason)};
  };
  try {
    keep_going();
    if (!settings.spectra.empty()) store_spectra(*evolution, settings, output, keep_going);
    if (check || checks_errors(settings)) {
      output.flush();
      const TrialResult run(*evolution, settings.schedule.output_dt);
      evolution.reset();
      const Trials trials = trials_of(comm, settings, run.fields.size(), keep_going);
      if (check) check(trials, run, output);
      if (checks_errors(settings)) store_error_check(equation, trials, run, output);
    }
    remove(stop_marker(settings));
    if (!settings.checkpoint.wanted) remove(resolved(settings.checkpoint.path));
    return true;
  } catch (const Stop& stop) {
    if (whole_job) refuse_endless_jobs(comm, settings, stop.reason, output);
    say(comm, text("stopped by ", stop.reason, ": the run is whole, but its analyses are not"));
    return false;
  } catch (const Error& error) {
    if (error.code() == ExitCode::write_failed || !all_ranks_failed()) throw;
    output.close();
    throw solve_failed("the run is whole in '", settings.output,
                       "', but -spectra, -error_check or the check of -accuracy failed: ", error.what());
  }
}

}  // namespace fnls
