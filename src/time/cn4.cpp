// Fourth order from five Crank-Nicolson steps, by Suzuki's composition. The middle one runs backwards.
#include "time/crank_nicolson.hpp"
#include "time/implicit_stepper.hpp"

namespace fnls {
namespace {

constexpr int sub_steps = 5;
constexpr int middle_sub_step = 2;

/// The length of each of the four outer sub-steps, in units of the step.
double outer_weight() { return 1 / (4 - std::cbrt(4.0)); }
/// The length of the middle sub-step, which is negative.
double middle_weight() { return 1 - 4 * outer_weight(); }

/// Backwards a loss is a gain, and at |s| · loss = 1 the system can be singular. So the middle sub-step takes at most
/// half of that loss, and the outer ones together leave out as much as it does.
LossRelief relief_of(bool is_middle, double dt) {
  const double limit = 1 / (-middle_weight() * dt);
  const double share = is_middle ? 1 : -middle_weight() / (4 * outer_weight());
  return {limit, share};
}

class Cn4 : public ImplicitStepper {
 public:
  Cn4(Equation& equation, StepperStart& start)
      : ImplicitStepper(equation, start, {outer_weight() / 2, -middle_weight() / 2}), spare_(equation.make_level()) {
    // A phase θ a step comes out wrong by θ⁵ Σw⁵ / 80, and Simpson's rule adds θ⁵ / 180 of its own.
    const double error_of_scheme = -(4 * std::pow(outer_weight(), 5) + std::pow(middle_weight(), 5)) / 80;
    const double error_of_simpson = 1.0 / 180;
    share_of_simpson_ = error_of_scheme / (error_of_scheme + error_of_simpson);
    // A forced solution may change far more slowly than the terms would turn it, and then Simpson's rule adds nothing.
    constexpr double share_if_driven = 0.5;  // The true share then lies between that for a phase and 1.
    if (equation.driven()) share_of_simpson_ = share_if_driven;
    // The rule of Lobatto's three points makes an error of the scheme's own sign instead.
    const double error_of_lobatto = 1.0 / 720;
    share_of_lobatto_ = error_of_scheme / (error_of_lobatto - error_of_scheme);
  }

 private:
  // A jump of K inside a composition would lower its order, so the step is cut there.
  void advance(const Step& step) override {
    Extrapolation guess = through_history(history_, step.n);
    const Level* old = &history_[0];
    double done = 0;
    while (const std::optional<double> jump = equation_.first_jump(step.time(done), step.time(1))) {
      const double reached = (*jump - step.time()) / step.length;
      compose(step, {done, reached - done}, guess, old);
      std::swap(history_[2], spare_);
      old = &spare_;
      guess = {{old, old, old}, {reached}, 1};
      done = reached;
    }
    compose(step, {done, 1 - done}, guess, old);
  }

  /// Takes the five sub-steps over a piece that is given in units of the step.
  void compose(const Step& step, const TimeSpan& piece, Extrapolation guess, const Level* old) {
    double time = piece.start;
    for (int k = 0; k < sub_steps; ++k) {
      const bool is_middle = k == middle_sub_step;
      const double length = piece.length * (is_middle ? middle_weight() : outer_weight());
      // The results alternate between two levels, so that the last one replaces the oldest of the history.
      Level& fresh = k % 2 == 0 ? history_[2] : spare_;
      iteration_.take({step, time, length, relief_of(is_middle, piece.length * step.length)}, guess, *old, fresh,
                      reports_);

      // The next guess goes through both ends of this sub-step, and through the newest level of the history that is
      // neither of them, if that exists.
      const int age = k == 0 ? 1 : 0;
      const int count = age <= step.n ? 3 : 2;
      guess = {{&fresh, old, &history_[age]}, {time + length, time, static_cast<double>(-age)}, count};
      old = &fresh;
      time += length;
    }
  }

  Level spare_;
  CrankNicolsonIteration iteration_{updates_};
};

MemoryNeeds survey_cn4(MPI_Comm comm, const Problem& problem, std::size_t components) {
  constexpr int levels = ImplicitStepper::kept_levels + 1;
  constexpr int lengths_of_sub_steps = 2;
  return ImplicitStepper::survey(comm, problem, components, levels, lengths_of_sub_steps);
}

}  // namespace

Scheme cn4_scheme() {
  Scheme scheme;
  scheme.name = "cn4";
  scheme.order = 4;
  scheme.capabilities = {Need::complex_nonlinearity,
                         Need::linear_mixing,
                         Need::medium,
                         Need::shape,
                         Need::forcing,
                         Need::source,
                         Need::nonlocal_source,
                         Need::white_noise,
                         Need::adaptive_steps,
                         Need::varying_gamma};
  scheme.preference = 1;  // Its step costs about ten of an explicit scheme.
  scheme.block_scale = outer_weight() / 2;
  scheme.sample_interval = 3;
  scheme.methods = {"crank_nicolson", "suzuki_composition"};
  scheme.survey = survey_cn4;
  scheme.make = make_stepper<Cn4>;
  return scheme;
}

}  // namespace fnls
