#include "time/evolution.hpp"

#include "observe/health.hpp"

namespace fnls {
namespace {

std::unique_ptr<Stepper> stepper_for(const Scheme& scheme, Equation& equation, StepperStart start) {
  equation.move_to(start.time);
  equation.respond(start.levels.front());
  if (start.step == 0) equation.check_start(start.levels.front());
  scheme_for(equation.problem, equation.needs());  // The first level may have shown that f is complex.
  if (!scheme.can_take(Need::complex_nonlinearity)) equation.require_real_nonlinearity();
  return scheme.make(equation, start);
}

}  // namespace

State initial_state(const Grid& grid, std::vector<Field> fields) {
  check_initial_fields(grid, fields);
  State state;
  state.levels.push_back(level_of(std::move(fields), grid.local_points()));
  return state;
}

MemoryNeeds survey_run(MPI_Comm comm, const Problem& problem, std::size_t components) {
  MemoryNeeds needs = scheme_for(problem).survey(comm, problem, components);
  const double table = is_periodic(problem) ? 0.5 : 1 << (problem.grid.size() - 1);  // a real one on the embedding
  const auto kinetics = static_cast<double>(distinct_kinetics(problem));
  needs.fields += table * (has(problem, &Component::dispersion) ? 2 * kinetics : kinetics - 1);
  needs.fields += (problem.kernel ? 2 * table + 1.5 : 0) + (problem.rotation != 0 ? 1 : 0);
  needs.fields += problem.medium || problem.shape ? 4.5 * kinetics : 0;
  needs.fields += has(problem, &Component::potential) ? static_cast<double>(problem.components.size()) : 0;
  if (is_adaptive(problem)) needs.fields += static_cast<double>(2 * components) + 0.5;  // StepControl's
  return needs;
}

Evolution::Evolution(Equation& equation, State state, const std::string& prefix)
    : equation_(equation),
      scheme_(scheme_for(equation.problem)),
      step_(state.step),
      time_(state.time),
      stepper_(stepper_for(scheme_, equation, {step_, time_, std::move(state.levels), prefix})),
      control_(is_adaptive(equation.problem) ? std::make_unique<StepControl>(equation, *stepper_, scheme_) : nullptr),
      diagnostics_(equation),
      record_(measure()),
      totals_(record_, equation.phases),
      estimate_(equation, scheme_.order, control_ ? StepControl::sample_interval : scheme_.sample_interval) {
  totals_.largest_imaginary_potential = equation.bounds().imaginary;
  for_each_number({[&](const std::string& name, double* numbers, std::size_t count) {
    const auto kept = state.numbers.find(name);
    if (kept != state.numbers.end() && kept->second.size() == count) std::copy_n(kept->second.begin(), count, numbers);
  }});
  if (control_) record_.dt = control_->last_length();
  if (step_ == 0) warn_about_initial_data(equation, level(), record_);
}

BlockMatrix& Evolution::block_matrix() {
  if (equation_.laplacian().dispersion())
    throw bad_input("the block matrix is that of alpha and gamma; leave out the dispersion");
  const double scale = scheme_.block_scale;
  if (!shown_) shown_.emplace(equation_, std::vector{scale});
  return shown_->freeze(scale * equation_.problem.dt, time(), 0, level(), level());
}

Record& Evolution::measure() {
  equation_.move_to(time());
  Record& record = diagnostics_.measure(level());
  record.t = time();
  record.dt = control_ ? control_->last_length() : equation_.problem.dt;
  stepper_->complete(step_, record);
  if (!std::isfinite(record.energy.sum()))
    throw solve_failed("the field is not finite; use a smaller -ts_dt or less gain");
  return record;
}

void Evolution::step(const Schedule& schedule) {
  const double from = time();
  if (control_) refuse_collapse(equation_, record_, totals_);
  try {
    std::optional<LoggedStage> stage(Stage::set_up);
    stage.emplace(stepper_->prepare_step(step_));
    const LoggedEvent logged(Event::step);
    const double begun = MPI_Wtime();
    const Step fixed{step_, equation_.problem.dt};
    control_ ? control_->step(schedule.next_stop(from)) : stepper_->step(fixed);
    ++step_;
    time_ = control_ ? control_->time() : fixed.time(1);
    double& imaginary = totals_.largest_imaginary_potential;
    imaginary = std::max(imaginary, equation_.bounds().imaginary);
    // A nonlinear loss may do most of its work in the first step, of which an explicit scheme can take a sample.
    const bool sudden = stepper_->solver() == nullptr && equation_.has_nonlinear_gain_or_loss();
    const bool sampled = step_ == 1 ? sudden || reached(schedule) : estimate_.sample_due(step_);
    const auto sample = [&](std::size_t c, const Complex* defect) { estimate_.sample(c, level(), defect); };
    if (sampled)
      control_ ? control_->for_each_defect(std::cref(sample)) : stepper_->for_each_defect(fixed, std::cref(sample));
    estimate_.add_step(step_, level(), measure(), sampled);
    record_.seconds = MPI_Wtime() - begun;
  } catch (const Error& error) {
    throw solve_failed("in the step from t = ", from, ": ", error.what());
  }
  totals_.add(record_);
  warn(schedule);
}

// Once a cause is known that explains any other finding, other remedies would mislead.
void Evolution::warn(const Schedule& schedule) {
  constexpr double large_drift = 1e-3;
  const auto explain = [&](const auto& finding, bool of_mass, double size) {
    if (size <= large_drift || equation_.warnings.has("drift")) return;
    const std::string cause = stepper_->cause_of_drift(of_mass, size);
    if (!cause.empty())
      equation_.warnings.warn("drift", text("at t = ", time(), ", ", finding, rough(size), ", as ", cause));
  };
  if (conserves_mass()) explain("the mass has drifted by ", true, totals_.mass_drift);
  if (conserves_energy()) explain("the energy has drifted by ", false, totals_.energy_drift);
  if (const double solver = estimate_.parts().solver; solver > 0.1) explain("the relative error may be ", true, solver);
  if (equation_.warnings.has("drift") || stepper_->warn(record_)) return;
  warn_about_accuracy(equation_, estimate_, time(), schedule.expected_end(step_, time_, record_.dt), reached(schedule));
  warn_about_fields(equation_, record_, totals_);
}

}  // namespace fnls
