#include "tasks/state_check_task.hpp"

#include "observe/health.hpp"
#include "settings/memory.hpp"
#include "store/output/closed_output.hpp"
#include "tasks/first_task.hpp"
#include "tasks/state_records.hpp"
#include "tasks/task_files.hpp"

namespace fnls {
namespace {

/// With this margin, what -accuracy claims holds as long as the errors fall at first order or faster.
constexpr double margin = 2;
/// -error_check warns of an error above this, as the cheap estimate does.
constexpr double large_error = 0.01;
/// A state's eigenvalues cost about as much as this many searches for it, and a mode as much as the following.
constexpr double cost_of_stability = 16;
constexpr double cost_of_mode = 4;

/// Throws bad_input unless the memory holds Newton's method, and the eigensolver if it is wanted, on this problem.
void check_memory_of_trial(MPI_Comm comm, Settings settings, const Problem& problem) {
  settings.problem = problem;
  settings.error_check = false;
  settings.ground_state = false;
  settings.states.stationary = settings.states.modes == 0;
  settings.needs = survey(comm, settings);
  check_memory(comm, settings);
}

std::vector<Option> options_of_grid(const Problem& problem) {
  return {{"-grid", join(problem.grid, ",")}, {"-domain", join(each(box_of(problem), exact), ",")}};
}

/// Returns the settings that the user would have got by giving this problem's grid and box.
Settings settings_for(Settings settings, const Problem& problem) {
  settings.restart.reset();
  settings.problem = problem;
  for (std::vector<Option>* stored : {&settings.in_force, &settings.to_keep}) {
    for (const Option& option : options_of_grid(problem)) {
      const auto has_name = [&](const Option& other) { return other.name == option.name; };
      stored->erase(std::remove_if(stored->begin(), stored->end(), has_name), stored->end());
      stored->push_back(option);
    }
  }
  return settings;
}

std::string describe(double error) { return std::isfinite(error) ? rough(error) : "an unknown part"; }

std::string describe(const StateRunErrors& errors) {
  const double sum = errors.space + errors.box + error_of_state_solvers;
  return text(std::isfinite(sum) ? "a relative error of at most " + rough(sum) : "an unknown error", " (",
              describe(errors.space), " from the grid, ", describe(errors.box), " from the box)");
}

}  // namespace

StateCheckTask::StateCheckTask(Job& job, Settings settings)
    : Task(job, std::move(settings)), warnings_(job.comm), recorded_(job.comm, settings_) {
  job_.files.allow_replacing_output();
  if (recorded_.lacks_stability) space_.failure = "the stability of a state is unknown";
  const SavedState* saved = job_.files.saved_state();
  if (saved == nullptr) return;
  settings_.components = settings_.restart->header.components;
  Archive archive = Archive::loading_from(*saved);
  transfer(archive);
}

void StateCheckTask::Source::transfer(Archive& archive) {
  archive("field", differences.field);
  archive("chemical_potential", differences.chemical_potential);
  archive("mass", differences.mass);
  archive("eigenvalues", differences.eigenvalues);
  archive("thresholds", differences.thresholds);
  archive("failure", failure);
}

void StateCheckTask::transfer(Archive& archive) {
  std::vector<double> run_id = recorded_.run_id;
  archive("run_id", run_id);
  if (run_id != recorded_.run_id) {
    throw bad_input("-restart: '", settings_.output, "' is not the file whose errors the checkpoint was measuring; ",
                    "put that file back, or start anew");
  }
  archive("done", done_);
  space_.transfer(archive.section("space"));
  box_.transfer(archive.section("box"));
}

StateDifferences StateCheckTask::take_trial(ErrorSource source, Index number) {
  const Problem& problem = settings_.problem;
  if (!trial_) {
    const Problem refined = refined_twofold(settings_.time_problem(), source).problem;
    check_memory_of_trial(job_.comm, settings_, refined);
    trial_.emplace(job_.comm, problem, refined, settings_.components, job_.watch);
  }
  if (has_modes()) return trial_->compare_modes(recorded_.states);
  const Path path = path_for(settings_, trial_->equation());
  if (number < stored_states()) return trial_->compare_state(recorded_.states[number], path.of);
  return trial_->compare_thresholds(recorded_.thresholds, recorded_.states.front(), path,
                                    settings_.states.family_count);
}

void StateCheckTask::advance() {
  const bool of_space = done_ < pieces_a_source();
  const Index number = done_ % pieces_a_source();
  Source& source = of_space ? space_ : box_;
  job_.watch.activity = text("the check ", of_space ? "on a finer grid" : "in a larger box", ", part ", number + 1,
                             " of ", pieces_a_source());
  if (number == 0) trial_.reset();
  if (source.failure.empty()) {
    source.failure = failure_of(
        [&] { source.differences.include(take_trial(of_space ? ErrorSource::space : ErrorSource::box, number)); });
  }
  ++done_;
  if (finished()) trial_.reset();
}

StateDifferences StateCheckTask::errors_from(ErrorSource source) const {
  const Source& measured = source == ErrorSource::space ? space_ : box_;
  if (!measured.failure.empty()) return {INFINITY, INFINITY, INFINITY, INFINITY, INFINITY};
  return measured.differences * error_per_difference(settings_.problem, source);
}

StateRunErrors StateCheckTask::run_errors() const {
  double cost_a_state = settings_.states.stability > 0 ? cost_of_stability : 1;
  if (has_modes()) cost_a_state = cost_of_mode;
  return {margin * errors_from(ErrorSource::space).largest(), margin * errors_from(ErrorSource::box).largest(),
          recorded_.estimate, cost_a_state * static_cast<double>(recorded_.states.size() * settings_.components)};
}

void StateCheckTask::store_errors() const {
  const StateDifferences space = errors_from(ErrorSource::space);
  const StateDifferences box = errors_from(ErrorSource::box);
  std::map<std::string, double> errors{{"space", space.largest()}, {"field", space.field + box.field}};
  if (!has_physical_walls(settings_.problem)) errors["box"] = box.largest();
  if (!has_modes()) {
    errors["chemical_potential"] = space.chemical_potential + box.chemical_potential;
    errors["mass"] = space.mass + box.mass;
  }
  if (has_modes() || settings_.states.stability > 0) errors["eigenvalues"] = space.eigenvalues + box.eigenvalues;
  if (has_thresholds()) errors["thresholds"] = space.thresholds + box.thresholds;
  add_numbers_to_closed_output(job_.comm, settings_.output, "error_check", errors);
}

void StateCheckTask::print_errors() {
  const auto print = [&](ErrorSource source, const char* label, const char* refined, const char* remedy) {
    const std::string& failure = source == ErrorSource::space ? space_.failure : box_.failure;
    if (!failure.empty()) {
      job_.console.say(label, text("not checked, as ", refined, " ", failure));
      if (settings_.accuracy.goal == 0)
        warnings_.warn(label, text("-error_check fails ", refined, ", where ", failure));
      return;
    }
    const StateDifferences errors = errors_from(source);
    std::string line = text("about ", rough(errors.field), " in the field");
    if (!has_modes())
      line += text(", ", rough(errors.chemical_potential), " in mu, ", rough(errors.mass), " in the mass");
    if (has_modes() || settings_.states.stability > 0)
      line += text(", ", rough(errors.eigenvalues), " in the eigenvalues");
    if (has_thresholds()) line += text(", ", rough(errors.thresholds), " in the thresholds");
    job_.console.say(label, line);
    if (settings_.accuracy.goal == 0 && errors.largest() > large_error)
      warnings_.warn(label,
                     text("-error_check finds a ", label, " of ", as_percentage(errors.largest()), "; ", remedy));
  };
  print(ErrorSource::space, "grid error", "on a finer grid", "use a finer -grid or a higher -space_order");
  if (measures_box()) {
    print(ErrorSource::box, "box error", "in a larger box", "enlarge -domain");
  } else {
    job_.console.say("box error", "none, as the box is part of the problem");
  }
}

void StateCheckTask::conclude() {
  job_.files.write_checkpoint_if_wanted();
  store_errors();
  print_errors();
  const double goal = settings_.accuracy.goal;
  if (goal == 0) return;
  const StateRunErrors errors = run_errors();
  if (!(errors.space + errors.box + error_of_state_solvers <= goal))
    refinement_ = refine_for_states(settings_.problem, errors, goal, rank_count(job_.comm));
  if (refinement_ && refinement_->problem) {
    const std::string shortage =
        failure_of([&] { check_memory_of_trial(job_.comm, settings_, with_finer_grid(*refinement_->problem, 2, 1)); });
    if (!shortage.empty()) refinement_ = {{}, "the check of the next run, on " + shortage};
  }
  const bool goes_on = refinement_ && refinement_->problem;
  job_.console.say("accuracy", describe(errors) + (goes_on ? ", so the run is taken again" : ""));
  if (refinement_) return;
  const auto spelt = [](const Option& option) { return option.name + " " + option.value; };
  job_.console.say("to reuse", text(join(each(options_of_grid(settings_.problem), spelt), " "), " -space_order ",
                                    order_name(settings_.problem.space_order)));
}

void StateCheckTask::stop(const std::string& reason) {
  job_.console.say(text("stopped by ", reason, ": the run is whole, but the check of its errors is not"));
}

std::unique_ptr<Task> StateCheckTask::successor() {
  if (!refinement_) return nullptr;
  if (refinement_->problem) return make_first_task(job_, settings_for(settings_, *refinement_->problem));
  throw solve_failed("-accuracy ", settings_.accuracy.goal, " was not reached: '", settings_.output,
                     "' holds the best run, with ", describe(run_errors()), ", as ", refinement_->obstacle);
}

std::unique_ptr<Task> check_of_states(Job& job, const Settings& settings) {
  if (!settings.error_check && settings.accuracy.goal == 0) return nullptr;
  return std::make_unique<StateCheckTask>(job, settings);
}

}  // namespace fnls
