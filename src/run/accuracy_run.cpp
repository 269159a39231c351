// -accuracy: the search, and the recorded runs that it proposes.
#include "run/runs.hpp"

#include "run/report.hpp"
#include "run/stopping.hpp"

namespace fnls {
namespace {

/// The options that give this course. The first is the scheme.
std::vector<Option> options_of(const TimeProblem& course, const AccuracyGoal& goal) {
  const Problem& problem = course.problem;
  std::vector<Option> options{{"-ts_type", problem.ts_type},
                              {"-space_order", order_name(problem.space_order)},
                              {"-grid", join(problem.grid, ",")},
                              {"-ts_dt", exact(problem.dt)}};
  if (problem.fit_walls) options.push_back({"-fit_walls", "true"});
  if (is_adaptive(problem)) {
    options.insert(options.end(), {{"-ts_adapt_type", problem.ts_adapt_type}, {"-ts_rtol", exact(problem.ts_rtol)}});
    if (problem.ts_adapt_dt_min > 0) options.push_back({"-ts_adapt_dt_min", exact(problem.ts_adapt_dt_min)});
    if (problem.ts_adapt_dt_max > 0) options.push_back({"-ts_adapt_dt_max", exact(problem.ts_adapt_dt_max)});
  }
  if (goal.free_solver && find_scheme(problem.ts_type).solves)
    options.push_back({"-ksp_rtol", *options::raw("-ksp_rtol")});
  return options;
}

/// As if the user had given the options.
Settings with_course(MPI_Comm comm, Settings settings, const TimeProblem& course, std::size_t components) {
  settings.problem = course.problem;
  settings.schedule = course.schedule;
  settings.needs = survey_run(comm, course.problem, components);
  std::vector<Option> chosen = options_of(course, settings.accuracy);
  if (!is_adaptive(course.problem)) chosen.push_back({"-ts_max_steps", text(course.schedule.last_step)});
  for (std::vector<Option>* stored : {&settings.in_force, &settings.to_keep}) {
    const auto replaced = [&](const Option& option) { return find_option(chosen, option.name) != nullptr; };
    stored->erase(std::remove_if(stored->begin(), stored->end(), replaced), stored->end());
    stored->insert(stored->end(), chosen.begin(), chosen.end());
  }
  return settings;
}

std::string describe(const AccuracySearch::Errors& errors) {
  if (!std::isfinite(errors.sum())) return "an unknown error";
  return text("an error of ", rough(errors.sum()), " of the peak (", rough(errors.time), " from the steps, ",
              rough(errors.space), " from the grid, ", rough(errors.box), " from the box)");
}

}  // namespace

ExitCode run_to_accuracy(MPI_Comm comm, const Settings& settings) {
  const Claims claims(comm, settings);
  const AccuracyGoal& goal = settings.accuracy;
  // What a solve leaves adds up over the steps.
  if (goal.free_solver) options::set({"-ksp_rtol", rough(std::clamp(goal.goal * 1e-4, 1e-13, SolverDefaults().rtol))});
  options::given("-ksp_rtol");
  const std::size_t components = settings.restart
                                     ? settings.restart->header.components
                                     : initial_fields(settings, {comm, axes_of(settings.problem)}).fields.size();
  const Trials trials = trials_of(comm, settings, components, [&] {
    if (const std::string reason = reason_to_stop(comm, settings.checkpoint, 0); !reason.empty()) {
      throw Stop{reason};
    }
  });
  AccuracySearch search(goal, settings.course(), [&](const std::string& line) {
    if (settings.monitor || elapsed_seconds() > 2) say(comm, "trial", line);
  });
  for (double searching = 0;;) {
    const double begun = elapsed_seconds();
    TimeProblem course;
    try {
      course = search.propose(trials);
    } catch (const Stop& stop) {
      throw solve_failed(stop.reason, " has stopped -accuracy while it chose, which no checkpoint can hold; give it ",
                         "more time, or give -ts_type, -grid and -ts_dt to have them checked");
    }
    searching += elapsed_seconds() - begun;
    bool last = false;
    const auto check = [&](const Trials& stoppable, const TrialResult& run, OutputFile& output) {
      last = search.check(stoppable, run);
      const auto [time, space, box] = search.errors();
      for (const auto& [name, error] : {std::pair("time", time), std::pair("space", space), std::pair("box", box)}) {
        if (const double size = error * run.peak(); std::isfinite(size))
          output.add_result(text("error_check/", name), {}, &size);
      }
      say(comm, "accuracy", describe(search.errors()) + (last ? "" : ", so the run is taken again"));
      const auto chosen =
          each(options_of(course, goal), [](const Option& option) { return option.name + " " + option.value; });
      if (last) say(comm, "choosing", in_time(searching));
      if (last && std::isfinite(search.errors().sum())) say(comm, "to reuse", join(chosen, " "));
    };
    const ExitCode code = run_and_record(comm, with_course(comm, settings, course, components), claims, check);
    if (code != ExitCode::done || (last && search.reached())) return code;
    if (!last) continue;
    throw solve_failed("-accuracy ", goal.goal, " was not reached: '", settings.output, "' holds the best run, with ",
                       describe(search.errors()), ", as ", search.obstacle());
  }
}

}  // namespace fnls
