// The nonlinear and the linear iteration are one: each sweep updates the density and then corrects each component
// once. While D is small, the correction is a bare application of the preconditioner, which gains about as much as the
// stale density allows. Otherwise it is a short Krylov solve.
#include "time/implicit_stepper.hpp"

#include <limits>

namespace fnls {
namespace {

constexpr int most_sweeps = 200;
constexpr int patience = 12;  // sweeps without a new lowest residual
// What a sweep leaves behind has the same sign in every step and adds up, so go well below the linear tolerance.
constexpr double tightening = 0.02;
constexpr double forcing = 0.02;

bool suits_bare_sweeps(ImplicitUpdate& update) {
  return update.solver().nearly_exact() && update.block().laplacian().medium_and_shape() == nullptr &&
         update.block().range().modulus() < 0.25;
}

Error no_convergence(Equation& equation, const Level& old, double residual) {
  const Problem& problem = equation.problem;
  const double rate = nonlinear_rate(equation, Diagnostics(equation).measure(old)) + equation.bounds().mixing;
  const double safe = std::min(0.3 / rate, problem.dt / 2);
  const double decade = std::pow(10.0, std::floor(std::log10(safe)));
  return solve_failed("the Crank-Nicolson iteration did not converge (residual ", rough(residual), "); try -ts_dt ",
                      decade * (safe >= 5 * decade   ? 5
                                : safe >= 2 * decade ? 2
                                                     : 1));
}

class CrankNicolson : public ImplicitStepper {
 public:
  CrankNicolson(Equation& equation, StepperStart& start) : ImplicitStepper(equation, start, {0.5}) {}

 private:
  void advance(const Step& step) override {
    iteration_.take({step, 0, 1}, through_history(history_, step.n), history_[0], history_[2], reports_);
  }

  CrankNicolsonIteration iteration_{updates_};
};

MemoryNeeds survey_cn(MPI_Comm comm, const Problem& problem, std::size_t components) {
  return ImplicitStepper::survey(comm, problem, components, 3, 1);
}

}  // namespace

// The field terms join the right side, with the latest values of the other components.
double CrankNicolsonIteration::residual_of(std::size_t c, const Level& old, const Level& fresh, double norm) {
  if (!equation_.has_field_terms()) return updates_.of(c).residual(old[c], fresh[c]);
  std::fill(source_.begin(), source_.end(), 0.0);
  Targets only_this{};
  only_this[c] = source_.data();
  for (const Level* level : {&old, &fresh}) equation_.add_field_terms(*level, 1, only_this);
  return updates_.of(c).residual(old[c], fresh[c], source_, norm);
}

void CrankNicolsonIteration::take(const SubStep& step, const Extrapolation& guess, const Level& old, Level& fresh,
                                  std::vector<SolveReport>& reports) {
  const double s = step.length / 2 * step.whole.length, middle = step.whole.time(step.from + step.length / 2);
  for (std::size_t c = 0; c < old.size(); ++c)
    guess.evaluate(updates_.solver().uses_guess() ? step.from + step.length : step.from, c, fresh);

  double norm = 0;  // of all components, as a coupled one may start from nothing
  for (const ComponentState& component : old) norm += component.spectrum.power;
  if (equation_.has_field_terms()) norm = std::sqrt(global_sum(equation_.comm(), norm));
  constexpr double unknown = std::numeric_limits<double>::infinity();
  std::fill(before_.begin(), before_.end(), unknown);
  double lowest = unknown;
  int lowest_sweep = 0;
  bool bare = true;
  for (int sweep = 0;; ++sweep) {
    double worst = 0;
    bool settled = true;
    equation_.respond(fresh);
    for (std::size_t c = 0; c < old.size(); ++c) {
      ImplicitUpdate& update = updates_.freeze(s, middle, c, old, fresh, step.relief);
      const double residual = reports[c].residual = residual_of(c, old, fresh, norm);
      const double target = tightening * update.tolerance();
      const bool slow = residual > 0.3 * std::exchange(before_[c], residual);
      const bool at_floor = slow && residual <= update.rounding_floor();
      worst = std::max(worst, residual);
      if (sweep > 0 && (residual <= target || at_floor)) continue;  // the first sweep also renews the product
      settled = false;
      bare = bare && !slow && (sweep > 0 || suits_bare_sweeps(update));
      if (bare || residual == 0) {
        update.correct_cheaply(fresh[c]);
        ++reports[c].iterations;
      } else {
        reports[c].iterations += update.correct(forcing, fresh[c]);
      }
    }
    if (settled) {
      updates_.of(0).note_floor(worst);
      break;
    }
    if (worst < lowest) std::tie(lowest, lowest_sweep) = std::pair(worst, sweep);
    if (sweep == most_sweeps || sweep > lowest_sweep + patience) throw no_convergence(equation_, old, worst);
  }
  for (std::size_t c = 0; c < old.size(); ++c) updates_.of(c).account_for_absorption(old[c], fresh[c]);
}

Scheme cn_scheme() {
  Scheme scheme;
  scheme.name = "cn";
  scheme.order = 2;
  scheme.capabilities = {Need::complex_nonlinearity, Need::linear_mixing, Need::medium, Need::shape};
  scheme.block_scale = 0.5;
  scheme.sample_interval = 16;
  scheme.methods = {"crank_nicolson"};
  scheme.survey = survey_cn;
  scheme.make = make_stepper<CrankNicolson>;
  return scheme;
}

}  // namespace fnls
