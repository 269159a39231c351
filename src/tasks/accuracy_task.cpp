#include "tasks/accuracy_task.hpp"

#include "settings/initial_data.hpp"
#include "support/clock.hpp"
#include "tasks/time_task.hpp"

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
Settings with_course(MPI_Comm comm, Settings settings, const TimeProblem& course) {
  settings.problem = course.problem;
  settings.schedule = course.schedule;
  settings.needs = survey_run(comm, course.problem, settings.components);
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

/// The search, which lasts over all the runs that it proposes.
class AccuracyTask::Search : public RunCheck, public std::enable_shared_from_this<Search> {
 public:
  Search(Job& job, Settings settings)
      : job_(job),
        settings_(std::move(settings)),
        search_(settings_.accuracy, settings_.time_problem(), [this](const std::string& line) {
          if (settings_.monitor || elapsed_seconds() > 2) job_.console.say("trial", line);
        }) {}

  TimeProblem propose() {
    const double start = elapsed_seconds();
    proposed_ = search_.propose(trials_of(job_.comm, settings_, [this] { job_.watch.complete_piece(); }));
    seconds_ += elapsed_seconds() - start;
    return proposed_;
  }

  void check(const Trials& trials, const TrialResult& run, OutputFile& output) override {
    last_ = search_.check(trials, run);
    const auto [time, space, box] = search_.errors();
    for (const auto& [name, error] : {std::pair("time", time), std::pair("space", space), std::pair("box", box)}) {
      if (const double size = error * run.peak(); std::isfinite(size))
        output.add_result(text("error_check/", name), {}, &size);
    }
    job_.console.say("accuracy", describe(search_.errors()) + (last_ ? "" : ", so the run is taken again"));
    const auto chosen = each(options_of(proposed_, settings_.accuracy),
                             [](const Option& option) { return option.name + " " + option.value; });
    if (last_) job_.console.say("choosing", in_time(seconds_));
    if (last_ && std::isfinite(search_.errors().sum())) job_.console.say("to reuse", join(chosen, " "));
  }

  std::unique_ptr<Task> successor() override {
    if (!last_) return std::make_unique<AccuracyTask>(job_, settings_, shared_from_this());
    if (search_.reached()) return nullptr;
    throw solve_failed("-accuracy ", settings_.accuracy.goal, " was not reached: '", settings_.output,
                       "' holds the best run, with ", describe(search_.errors()), ", as ", search_.obstacle());
  }

 private:
  Job& job_;
  Settings settings_;
  AccuracySearch search_;
  TimeProblem proposed_;
  double seconds_ = 0;
  bool last_ = false;
};

AccuracyTask::AccuracyTask(Job& job, Settings settings, std::shared_ptr<Search> search)
    : Task(job, std::move(settings)), search_(std::move(search)), warnings_(job.comm) {
  if (search_) return;
  const AccuracyGoal& goal = settings_.accuracy;
  // What a solve leaves adds up over the steps.
  if (goal.free_solver) options::set({"-ksp_rtol", rough(std::clamp(goal.goal * 1e-4, 1e-13, SolverDefaults().rtol))});
  options::given("-ksp_rtol");
  if (!settings_.restart)
    settings_.components = initial_fields(settings_, {job.comm, axes_of(settings_.problem)}).fields.size();
  search_ = std::make_shared<Search>(job, settings_);
}

void AccuracyTask::advance() { proposed_ = search_->propose(); }

void AccuracyTask::stop(const std::string& reason) {
  throw solve_failed(reason, " has stopped -accuracy while it chose, which no checkpoint can hold; give it ",
                     "more time, or give -ts_type, -grid and -ts_dt to have them checked");
}

std::unique_ptr<Task> AccuracyTask::successor() {
  return std::make_unique<TimeTask>(job_, with_course(job_.comm, settings_, *proposed_), search_);
}

std::unique_ptr<Task> make_accuracy_task(Job& job, const Settings& settings) {
  auto task = std::make_unique<AccuracyTask>(job, settings);
  if (!settings.restart || settings.restart->header.task != task_names::time) return task;
  task->advance();  // A restart has nothing left to choose.
  return task->successor();
}

}  // namespace fnls
