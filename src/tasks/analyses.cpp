#include "tasks/analyses.hpp"

#include <cstdio>

#include "observe/health.hpp"
#include "precond/omega.hpp"
#include "precond/spectra.hpp"
#include "settings/fft_plans.hpp"
#include "settings/initial_data.hpp"
#include "settings/memory.hpp"
#include "support/posix_file.hpp"
#include "tasks/task_files.hpp"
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
void store_spectra(const Console& console, Evolution& evolution, const Settings& settings, OutputFile& output,
                   const KeepGoing& keep_going) {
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
  console.say("spectra", join(settings.spectra, ", ") + ", in /spectra");
}

/// Halving does not show what lies between all the points or steps, so the probes' findings count too.
void store_error_check(const Console& console, Equation& equation, const Trials& trials, const TrialResult& run,
                       OutputFile& output) {
  CheckedErrors error = estimate_errors(trials, run);
  const ErrorEstimate::Parts& probed = run.estimate;
  const double peak = run.peak();
  if (probed.unseen_in_time > 0.01) error.time = std::max(error.time, peak * probed.unseen_in_time);
  if (probed.unseen_in_space > 0.01) error.space = std::max(error.space, peak * probed.unseen_in_space);
  output.add_result("error_check/time", {}, &error.time);
  output.add_result("error_check/space", {}, &error.space);
  if (error.box) output.add_result("error_check/box", {}, &*error.box);
  console.say("error", text("about ", rough(error.time), " from the time step and ", rough(error.space),
                            " from the grid (the largest over the points, at the final time)"));
  console.say("box", error.box ? "one of twice the size changes the middle half by " + rough(*error.box)
                     : has_physical_walls(equation.problem)
                         ? "not checked, as the walls are meant"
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
void refuse_endless_jobs(MPI_Comm comm, const Settings& settings, const std::string& reason, TaskFiles& files) {
  const bool warned = reason == "signal USR1";
  if (reason == "-max_walltime" || (warned && on_any_rank(comm, exists(stop_marker(settings))))) {
    files.close_output();
    throw solve_failed("the run is whole in '", settings.output,
                       "', but -spectra or -error_check alone does not fit in a job: ", reason, " has stopped it ",
                       warned ? "twice in jobs" : "in a job",
                       " with no step to take. Restart with a longer time limit, or on more ranks");
  }
  if (warned) on_first_rank(comm, [&] { write_atomically(stop_marker(settings), ""); });
}

}  // namespace

Trials trials_of(MPI_Comm comm, const Settings& settings, KeepGoing keep_going) {
  const std::size_t components = settings.components;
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

Analyses::Analyses(Job& job, const Settings& settings, Equation& equation, RunCheck* check)
    : job_(job), settings_(settings), equation_(equation), check_(check) {}

bool Analyses::wanted() const { return !settings_.spectra.empty() || checks_errors(settings_) || check_ != nullptr; }

void Analyses::try_out(const Level& level) {
  for (const std::string& name : settings_.spectra) {
    const double scale = find_scheme(equation_.problem.ts_type).block_scale;
    FrozenSystem system(equation_, {scale});
    Mat block = system.freeze(scale * equation_.problem.dt, 0, 0, level, level).mat();
    const PcHandle pc = named_preconditioner(job_.comm, name);
    check(PCSetOperators(pc, block, block));
    check(PCSetUp(pc));
  }
  if (checks_errors(settings_)) {
    try_error_check(trials_of(job_.comm, settings_, {}), settings_.time_problem());
  } else if (settings_.error_check) {
    equation_.warnings.warn("error_check",
                            "-error_check is left out, as -initial_file may have changed before the restart");
  }
}

void Analyses::run(Evolution& evolution, const std::function<void()>& end_evolution) {
  const auto remove_marker = [&] { on_first_rank(job_.comm, [&] { std::remove(stop_marker(settings_).c_str()); }); };
  fill_job_ = settings_.restart && settings_.restart->header.step == evolution.steps_taken();
  if (!fill_job_) remove_marker();
  OutputFile& output = *job_.files.output();
  const KeepGoing keep_going = [&] { job_.watch.complete_piece(); };
  keep_going();
  if (!settings_.spectra.empty()) store_spectra(job_.console, evolution, settings_, output, keep_going);
  if (check_ != nullptr || checks_errors(settings_)) {
    output.flush();
    const TrialResult run(evolution, settings_.schedule.output_dt);
    end_evolution();
    const Trials trials = trials_of(job_.comm, settings_, keep_going);
    if (check_ != nullptr) check_->check(trials, run, output);
    if (checks_errors(settings_)) store_error_check(job_.console, equation_, trials, run, output);
  }
  remove_marker();
}

void Analyses::stop(const std::string& reason) {
  if (fill_job_) refuse_endless_jobs(job_.comm, settings_, reason, job_.files);
  job_.console.say(text("stopped by ", reason, ": the run is whole, but its analyses are not"));
}

}  // namespace fnls
