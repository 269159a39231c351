// The linearly implicit conservative difference scheme of Wang, Xiao and Yang: one update from level n - 1 to n + 1,
// with the density of level n. Its first step is one of Crank-Nicolson, with a solver of its own.
#include "time/implicit_stepper.hpp"

namespace fnls {
namespace {

constexpr double long_alternation = 10;

class Licd : public ImplicitStepper {
 public:
  Licd(Equation& equation, StepperStart& start) : ImplicitStepper(equation, start, {1}) {
    pairs_levels_ = equation.affine();  // the energy that LICD conserves belongs to two levels
    if (start.step > 0) return;
    SolverDefaults defaults = solver_defaults(equation.problem, equation.bounds().highest * equation.problem.dt, false);
    defaults.rtol = std::min(defaults.rtol, solver()->rtol());
    start_up_.emplace(equation, std::vector{0.5}, start.options_prefix + "start_", defaults);
    for (const std::string& name : start_up_->solver().loose_options()) loose_options_.push_back(name);
    start_up_->attach_solvers(0, history_[0]);
    start_up_->allocate();
  }

 private:
  Stage prepare_step(Index n) override {
    if (n == 0) return Stage::start_up;
    if (start_up_) {  // the two sets of Krylov vectors never exist together
      start_up_.reset();
      for (ComponentState& unused : history_[2]) {  // takes its pages now, and not during a step
        for (Field* field : {&unused.u, &unused.product}) std::fill(field->begin(), field->end(), 0.0);
      }
    }
    return ImplicitStepper::prepare_step(n);
  }

  void advance(const Step& step) override {
    const Extrapolation guess = through_history(history_, step.n);
    const Level &now = history_[0], &old = history_[1];
    Level& fresh = history_[2];
    if (step.n == 0) {
      CrankNicolsonIteration(*start_up_).take({step, 0, 1}, guess, now, fresh, reports_);
      return start_up_->solver().view_if_unused();
    }
    for (std::size_t c = 0; c < now.size(); ++c) {
      guess.evaluate(1, c, fresh);
      ImplicitUpdate& update = updates_.freeze(step.length, step.time(), c, now, now);
      reports_[c] = update.solve(old[c], fresh[c]);
      update.account_for_absorption(old[c], fresh[c]);
    }
    equation_.respond(fresh);
  }

  /// It keeps no energy unless f is linear in the densities; the error estimate judges its steps then.
  std::string cause_of_drift(bool of_mass, double drift) const override {
    return of_mass || pairs_levels_ || !loose_options_.empty() ? ImplicitStepper::cause_of_drift(of_mass, drift) : "";
  }

  bool warn(const Record& record) override {
    if (alternating_steps_ >= long_alternation && !equation_.warnings.has("odd_even")) {
      equation_.warnings.warn(
          "odd_even",
          text("at t = ", record.t, ", LICD's parasitic odd-even mode has grown (odd_even = ", rough(record.odd_even),
               "), so the solution is wrong; ", "use -ts_type cn or a smaller -ts_dt"));
    }
    return equation_.warnings.has("odd_even") || ImplicitStepper::warn(record);
  }

  std::optional<ImplicitUpdates> start_up_;
};

MemoryNeeds survey_licd(MPI_Comm comm, const Problem& problem, std::size_t components) {
  MemoryNeeds needs = ImplicitStepper::survey(comm, problem, components, 3, 1);
  needs.dense |= LinearSolver(comm, "start_", solver_defaults(problem, 0, false)).kind().is(PreconditionerKind::dense);
  return needs;
}

}  // namespace

Scheme licd_scheme() {
  Scheme scheme;
  scheme.name = "licd";
  scheme.order = 2;
  scheme.capabilities = {Need::medium, Need::shape};
  scheme.sample_interval = 24;
  scheme.methods = {"linearly_implicit", "crank_nicolson"};
  scheme.survey = survey_licd;
  scheme.make = make_stepper<Licd>;
  return scheme;
}

}  // namespace fnls
