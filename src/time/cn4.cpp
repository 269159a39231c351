// Fourth order from five Crank-Nicolson steps, by Suzuki's composition. The middle one runs backwards.

#include "time/implicit_stepper.hpp"

namespace fnls {
namespace {

double outer_weight() { return 1 / (4 - std::cbrt(4.0)); }
double middle_weight() { return 1 - 4 * outer_weight(); }

class Cn4 : public ImplicitStepper {
 public:
  Cn4(Equation& equation, StepperStart& start)
      : ImplicitStepper(equation, start, {outer_weight() / 2, -middle_weight() / 2}), spare_(equation.make_level()) {
    // A phase θ a step comes out wrong by θ⁵ Σw⁵ / 80, and Simpson's rule adds θ⁵ / 180 of its own.
    const double own = -(4 * std::pow(outer_weight(), 5) + std::pow(middle_weight(), 5)) / 80;
    share_of_simpson_ = own / (own + 1.0 / 180);
  }

 private:
  void advance(const Step& step) override {
    Extrapolation guess = through_history(history_, step.n);
    double time = 0;
    for (int k = 0; k < 5; ++k) {
      const double length = k == 2 ? middle_weight() : outer_weight();
      Level& fresh = k % 2 == 0 ? history_[2] : spare_;
      iteration_.take({step, time, length, relief(k == 2, step.length)}, guess, *guess.levels[0], fresh, reports_);
      time += length;
      // The next guess goes through the two latest levels, and through level n unless that is one of them.
      guess = {{&fresh, guess.levels[0], &history_[k == 0 ? 1 : 0]},
               {time, guess.times[0], k == 0 ? -1.0 : 0.0},
               k == 0 && step.n == 0 ? 2 : 3};
    }
  }

  /// Backwards a loss is a gain, and at |s| · loss = 1 the system can be singular. So that sub-step takes at most half
  /// of this, and the forward ones leave out as much in all.
  static LossRelief relief(bool backwards, double dt) {
    return {1 / (-middle_weight() * dt), backwards ? 1 : -middle_weight() / (4 * outer_weight())};
  }

  Level spare_;
  CrankNicolsonIteration iteration_{updates_};
};

MemoryNeeds survey_cn4(MPI_Comm comm, const Problem& problem, std::size_t components) {
  return ImplicitStepper::survey(comm, problem, components, 4, 2);
}

}  // namespace

Scheme cn4_scheme() {
  Scheme scheme;
  scheme.name = "cn4";
  scheme.order = 4;
  scheme.capabilities = {Need::complex_nonlinearity, Need::linear_mixing, Need::medium, Need::shape,
                         Need::adaptive_steps};
  scheme.preference = 1;  // Its step costs about ten of an explicit scheme.
  scheme.block_scale = outer_weight() / 2;
  scheme.sample_interval = 3;
  scheme.methods = {"crank_nicolson", "suzuki_composition"};
  scheme.survey = survey_cn4;
  scheme.make = make_stepper<Cn4>;
  return scheme;
}

}  // namespace fnls
