#include "tasks/family_task.hpp"

#include <iomanip>

#include "report/report.hpp"
#include "settings/fft_plans.hpp"
#include "tasks/numbered_state.hpp"
#include "tasks/state_records.hpp"
#include "tasks/task_files.hpp"

namespace fnls {
namespace {

constexpr Index usual_intervals = 20;
constexpr std::array threshold_names{"mass_turns", "fold", "loses_stability", "gains_stability"};
constexpr std::array threshold_words{"the mass turns (Vakhitov-Kolokolov)", "mu turns (a fold)",
                                     "the states become unstable", "the states become stable"};

}  // namespace

FamilyTask::FamilyTask(Job& job, Settings settings, std::shared_ptr<Equation> equation)
    : Task(job, std::move(settings)),
      shared_equation_(std::move(equation)),
      equation_(*shared_equation_),
      linear_(equation_, job.watch),
      observables_(settings_, equation_),
      path_(path_for(settings_, equation_)),
      newton_(linear_),
      branch_(newton_, path_, settings_.states.family_count > 0 ? settings_.states.family_count - 1 : usual_intervals) {
}

std::unique_ptr<FamilyTask> FamilyTask::from_state(Job& job, const Settings& settings,
                                                   std::shared_ptr<Equation> equation, StateVector state,
                                                   const Effort& effort) {
  auto task = std::make_unique<FamilyTask>(job, settings, std::move(equation));
  task->here_ = {state, state};
  task->iterations_ = static_cast<double>(effort.iterations);
  task->newton_.iterations = effort.newton_iterations;
  task->newton_.krylov_iterations = effort.krylov_iterations;
  return task;
}

std::unique_ptr<FamilyTask> FamilyTask::from_checkpoint(Job& job, Settings settings) {
  const SetUp set_up(job, settings);
  auto task = std::make_unique<FamilyTask>(job, settings, set_up.equation);
  job.console.say("solver", text("Newton-Krylov, restarting at state ", settings.restart->header.step));
  set_up.equation->warnings.release();
  save_wisdom(job.comm, settings);
  const State saved = load_numbered(*job.files.saved_state(), settings.restart->header, set_up.equation->grid);
  task->here_ = {{stack_of(saved.levels.at(0)), task->path_.from}, {stack_of(saved.levels.at(1)), task->path_.from}};
  task->thresholds_.resize(saved.numbers.count("thresholds") > 0 ? saved.numbers.at("thresholds").size() : 0);
  task->for_each_number({[&](const std::string& name, double* numbers, std::size_t count) {
    std::copy_n(saved.numbers.at(name).begin(), count, numbers);
  }});
  return task;
}

void FamilyTask::start() {
  if (job_.files.resumes_output()) {
    job_.files.resume_output(equation_, {});
    return;
  }
  job_.files.create_output(equation_, {1, std::nullopt}, {});
  last_step_ -= stored_;
  const StationaryState first = store(here_.state);
  if (last_step_ == 0) first_ = {first.record.total(&ComponentRecord::mass), first.record.energy.sum()};
  examined_ = 0;
  job_.files.write_checkpoint_if_wanted();
}

Task::Position FamilyTask::position() const {
  const double step = std::max(last_step_, 0.0);
  return {static_cast<Index>(step), step, static_cast<Index>(branch_.steps_taken)};
}

void FamilyTask::for_each_number(const NumberVisitor& visit) {
  for (const auto& [name, place] : {std::pair("state", &here_.state), std::pair("tangent", &here_.tangent)}) {
    visit.array(text(name, "_mu"), place->mu.data(), place->mu.size());
    visit(text(name, "_p"), place->p);
  }
  visit("last_step", last_step_);
  visit("mass_slope", here_.mass_slope);
  visit("has_tangent", has_tangent_);
  visit("examined", examined_);
  visit("stored", stored_);
  visit("growth_rate", growth_rate_);
  visit("iterations", iterations_);
  visit("step", branch_.step);
  visit("steps_taken", branch_.steps_taken);
  visit.array("first", first_.data(), first_.size());
  if (!thresholds_.empty()) visit.array("thresholds", thresholds_.data(), thresholds_.size());
}

void FamilyTask::transfer(Archive& archive) {
  const Level state = unstacked(equation_, here_.state.u), tangent = unstacked(equation_, here_.tangent.u);
  save_numbered(archive, equation_.grid, {&state, &tangent},
                [&](const NumberVisitor& visit) { for_each_number(visit); });
}

std::string FamilyTask::describe(const std::vector<double>& mu, const std::vector<double>& mass) const {
  const auto seven = [](double value) { return text(std::setprecision(7), value); };
  return text("mu = ", join(each(equation_.phases.of_groups(mu), seven), ", "),
              ", mass = ", join(each(mass, seven), ", "));
}

StationaryState FamilyTask::store(const StateVector& place) {
  const Watch::Suspension suspension(job_.watch);
  StationaryState state = measured(linear_, place);
  state.iterations = static_cast<Index>(iterations_);
  const std::vector<double> mass = each(state.record.of, &ComponentRecord::mass);
  for (std::size_t c = 0; c < mass.size(); ++c) {
    const std::string subject = is_family() ? text("the state at mu = ", place.first_mu()) : "the state";
    if (!has_died_out(state.record, c)) warn_about_extent(equation_, subject, state.level[c].u, state.record.of[c]);
  }
  last_step_ += stored_ = 1;
  job_.files.output()->add_snapshot(static_cast<Index>(last_step_), last_step_, state.level);
  const std::vector<Observed>& observed = observables_.measure(state.level, 0);
  if (!is_family()) {
    write_single_state(*job_.files.output(), equation_, state, observed);
    return state;
  }
  const double energy = state.record.energy.sum();
  job_.files.output()->set_row("family/chemical_potential", {mass.size()}, state.chemical_potential.data());
  job_.files.output()->set_row("family/mass", {mass.size()}, mass.data());
  job_.files.output()->set_row("family/energy", {}, &energy);
  job_.files.output()->set_row("family/residual", {}, &state.residual);
  write_observed(*job_.files.output(), observed);
  return state;
}

void FamilyTask::store(const Stability& stability) {
  const auto count = static_cast<hsize_t>(settings_.states.stability);
  eigenvalues_ = stability.eigenvalues();
  for (hsize_t k = 0; k < count; ++k) {
    const Field missing(k < eigenvalues_.size() ? 0 : linear_.size(), {NAN, NAN});
    const std::array<Field, 2> halves = k < eigenvalues_.size() ? stability.mode(k) : std::array{missing, missing};
    for (const hsize_t half : {0, 1})
      job_.files.output()->set_perturbation(count, k, half, unstacked(equation_, halves[half]));
  }
  std::vector<Complex> row = eigenvalues_;
  row.resize(count, {NAN, NAN});
  const double rate = stability.growth_rate(), solves = static_cast<double>(stability.search().solves);
  job_.files.output()->set_row("stability/eigenvalues", {count, 2}, parts(row.data()));
  job_.files.output()->set_row("stability/growth_rate", {}, &rate);
  job_.files.output()->set_row("stability/iterations", {}, &solves);
}

std::unique_ptr<Stability> FamilyTask::examine(const StateVector& state, Index count) {
  job_.watch.activity = text("the stability at mu = ", state.first_mu());
  auto stability = std::make_unique<Stability>(linear_, state, count);
  solves_ += stability->search().solves;
  krylov_iterations_ += stability->search().krylov_iterations;
  return stability;
}

std::vector<double> FamilyTask::find_thresholds(const BranchPoint& next, double growth_rate) {
  std::vector<double> found;
  const auto add = [&](Change change, double before, double after, double distance, const auto& measure) {
    const StationaryState state = measured(linear_, after > 0 ? branch_.locate(here_, next, after, distance, measure)
                                                              : branch_.locate(next, here_, before, distance, measure));
    found.push_back(static_cast<double>(change));
    found.insert(found.end(), state.chemical_potential.begin(), state.chemical_potential.end());
    for (const ComponentRecord& of : state.record.of) found.push_back(of.mass);
  };
  const auto add_turn = [&](Change change, double noise, const auto& slope) {
    if (slope(here_) * slope(next) >= 0 || std::abs(slope(here_) - slope(next)) < noise) return;
    add(change, slope(here_), slope(next), 1e-6, slope);
  };
  add_turn(Change::mass_turns, 1e-6, [](const BranchPoint& point) { return point.mass_slope; });
  add_turn(Change::fold, 1e-6 * std::abs(next.state.first_mu()),
           [](const BranchPoint& point) { return point.tangent.mu[0]; });
  if (const bool grows = growth_rate > 0; grows != (growth_rate_ > 0)) {
    add(grows ? Change::loses_stability : Change::gains_stability, growth_rate_ * growth_rate_,
        growth_rate * growth_rate, 2e-4,
        [&](const BranchPoint& point) { return std::pow(examine(point.state, 1)->growth_rate(), 2); });
  }
  return found;
}

// Nothing is kept until all has been computed, so that a stop leaves the last point whole.
void FamilyTask::take_step() {
  const Index wanted = settings_.states.stability;
  const bool moves = examined_ != 0;
  Branch branch = branch_;
  job_.watch.activity = text("the branch beyond mu = ", here_.state.first_mu());
  if (moves && has_tangent_ == 0) here_ = branch.begin(here_.state);
  has_tangent_ = moves ? 1 : has_tangent_;
  BranchPoint next = moves ? branch.advance(here_) : here_;
  const bool stores = !moves || settings_.states.family_count == 0 || branch.on_mark(next.state);
  const auto stability = wanted > 0 ? examine(next.state, stores ? wanted : 1) : nullptr;
  const double growth_rate = stability ? stability->growth_rate() : 0;
  const std::vector<double> found = moves ? find_thresholds(next, growth_rate) : std::vector<double>();
  job_.watch.activity.clear();
  const Watch::Suspension suspension(job_.watch);
  const StationaryState state = moves && stores ? store(next.state) : measured(linear_, next.state);

  if (stability && stores) store(*stability);
  thresholds_.insert(thresholds_.end(), found.begin(), found.end());
  std::tie(branch_.step, branch_.steps_taken) = std::pair(branch.step, branch.steps_taken);
  std::tie(growth_rate_, examined_, stored_) = std::tuple(growth_rate, 1, stores ? 1 : 0);
  here_ = std::move(next);
  const double mass = state.record.total(&ComponentRecord::mass);
  came_back_ = moves && here_.state.p == 0 && std::abs(mass / first_[0] - 1) < 1e-6 &&
               std::abs(state.record.energy.sum() - first_[1]) < 1e-6 * std::abs(first_[1]);
  job_.files.output()->flush();
  if (!stores || !is_family()) return;
  std::string verdict;
  if (stability) verdict = growth_rate > 0 ? text(", growth rate ", growth_rate) : ", stable";
  job_.console.say(text("  state ", last_step_, ": ",
                        describe(state.chemical_potential, each(state.record.of, &ComponentRecord::mass)), verdict));
}

void FamilyTask::close(Ending ending) {
  const std::size_t components = equation_.components.size();
  job_.files.output()->remove_results();
  for (std::size_t kind = 0; kind < threshold_names.size(); ++kind) {
    std::vector<double> rows;
    for (auto row = thresholds_.begin(); row != thresholds_.end(); row += 1 + 2 * components) {
      if (*row == static_cast<double>(kind)) rows.insert(rows.end(), row + 1, row + 1 + 2 * components);
    }
    if (!rows.empty())
      job_.files.output()->add_result(text("thresholds/", threshold_names[kind]),
                                      {rows.size() / (2 * components), 2, components}, rows.data());
  }
  job_.files.close_output(ending);
}

void FamilyTask::advance() {
  take_step();
  if (came_back_) throw solve_failed("it has come back to its first state, or to a mirror image of that");
}

void FamilyTask::conclude() {
  const Watch::Suspension suspension(job_.watch);
  job_.files.write_checkpoint_if_wanted();
  close(Ending::closed);
  print_summary();
}

void FamilyTask::stop(const std::string& reason) {
  close(Ending::closed);
  Task::stop(reason);
}

Error FamilyTask::salvage(const Error& error) {
  job_.files.write_checkpoint_if_wanted();
  close(Ending::failed);
  if (!is_family())
    return solve_failed(error.what(), ". '", settings_.output, "' holds the state, without its stability");
  print_thresholds();
  const StationaryState last = measured(linear_, here_.state);
  return solve_failed("the family ends early, at ",
                      describe(last.chemical_potential, each(last.record.of, &ComponentRecord::mass)), ": ",
                      error.what(), ". '", settings_.output, "' holds its ", last_step_ + 1,
                      last_step_ == 0 ? " state" : " states");
}

void FamilyTask::print_thresholds() const {
  const std::size_t components = equation_.components.size();
  for (auto row = thresholds_.begin(); row != thresholds_.end(); row += 1 + 2 * components) {
    const auto masses = row + 1 + components;
    job_.console.say("threshold", text(threshold_words[static_cast<std::size_t>(*row)], " at ",
                                       describe({row + 1, masses}, {masses, masses + components})));
  }
}

void FamilyTask::print_summary() {
  StationaryState last = measured(linear_, here_.state);
  last.iterations = static_cast<Index>(iterations_);
  if (is_family()) {
    job_.console.say(text("done: a family of ", last_step_ + 1, " states, as far as ",
                          describe(last.chemical_potential, each(last.record.of, &ComponentRecord::mass))));
    print_thresholds();
  } else {
    print_state(job_.console, equation_, settings_.ground_state ? "a ground state" : "a stationary state", last,
                observables_.measure(last.level, 0));
    if (settings_.states.stability > 0)
      job_.console.say("stability", growth_rate_ > 0 ? "unstable, with the growth rate " + precise(growth_rate_)
                                                     : "stable: no perturbation was found to grow");
    for (std::size_t k = 0; k < eigenvalues_.size(); ++k)
      job_.console.say(text("  mode ", k), "lambda = " + precise(eigenvalues_[k]));
  }
  if (newton_.iterations > 0)
    job_.console.say("Newton",
                     text(newton_.iterations, " iterations in all, and ", newton_.krylov_iterations, " of GMRES"));
  if (solves_ > 0) print_eigensolver(job_.console, solves_, krylov_iterations_);
  print_ending(job_.console, equation_, settings_);
}

}  // namespace fnls
