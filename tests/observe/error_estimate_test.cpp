// The error estimate on plane waves, whose errors are known in closed form, and its probes on known features.
#include "observe/error_estimate.hpp"

#include "observe/health.hpp"
#include "observe/measured_level.hpp"

namespace fnls {
namespace {

constexpr double dt = 0.01;

/// Feeds an estimate of order 2 with a wave whose defect is `rate` times the wave.
struct EstimatedWave : MeasuredLevel {
  explicit EstimatedWave(const Problem& problem, const std::vector<Function>& waves = {plane_wave(4)})
      : MeasuredLevel(problem, waves), estimate(equation, 2, 8, record) {}

  void take_steps(Index steps, double rate) {
    for (Index k = 0; k < steps; ++k) {
      ++step;
      record.dt = dt;
      record.t = static_cast<double>(step) * dt;
      const bool sampled = estimate.sample_due(step);
      if (sampled) sample(rate);
      estimate.add_step(step, level, record, sampled);
    }
  }

  void sample(double rate) {
    sampled_steps.push_back(step);
    for (std::size_t c = 0; c < level.size(); ++c) {
      Field defect = level[c].u;
      for (Complex& value : defect) value *= rate;
      estimate.sample(c, level, defect.data());
    }
  }

  ErrorEstimate estimate;
  Index step = 0;
  std::vector<Index> sampled_steps;
};

Problem ring(int order = spectral) {
  Problem problem = free_problem({67}, pi, "periodic");
  problem.space_order = order;
  problem.dt = dt;
  return problem;
}

TEST(ErrorEstimate, IsTheIntegralOfTheDefect) {
  EstimatedWave wave(ring());
  wave.record.of[0].residual = 1e-9;
  wave.take_steps(30, 0.05);
  EXPECT_NEAR(wave.estimate.parts().time, 0.05 * 0.3, 1e-14);
  EXPECT_NEAR(wave.estimate.parts().space, 0, 1e-10);
  EXPECT_NEAR(wave.estimate.parts().solver, 30e-9, 1e-20);
  EXPECT_NEAR(wave.estimate.in_time_with(5, 3), 0.05 * 0.3 * 3 / 25, 1e-14);
}

TEST(ErrorEstimate, IsThePhaseThatTheStencilLoses) {
  const auto lost_phase = [](double points) {
    return 0.3 * (16 - std::pow(points / pi * std::sin(4 * pi / points), 2));
  };
  EstimatedWave wave(ring(2));
  wave.take_steps(30, 0);
  EXPECT_NEAR(wave.estimate.parts().space / lost_phase(67), 1, 0.03);
  EXPECT_NEAR(wave.estimate.in_space_with(2, 2, 1) / lost_phase(134), 1, 0.03);
}

TEST(ErrorEstimate, StopsCountingAFaintBandThatIsWhollyWrong) {
  const auto with_ripple = [](const Point& x) { return 1.0 + 1e-3 * plane_wave(30)(x); };
  EstimatedWave wave(ring(2), {with_ripple});
  wave.take_steps(30, 0);
  EXPECT_NEAR(wave.estimate.parts().space, 2e-3, 1e-8);
}

TEST(ErrorEstimate, FallsWithTheNormUnderALoss) {
  EstimatedWave wave(ring());
  wave.take_steps(29, 0.05);
  wave.record.of[0].mass /= 4;
  wave.take_steps(1, 0.05);
  EXPECT_NEAR(wave.estimate.parts().time, 0.05 * 0.3 / 2, 1e-14);
}

TEST(ErrorEstimate, MeasuresCoupledComponentsAgainstTheirTotal) {
  Problem problem = ring();
  problem.coupling = {{0.5}};
  EstimatedWave waves(problem, {plane_wave(4), [](const Point& x) { return 0.1 * plane_wave(1)(x); }});
  waves.take_steps(30, 0.05);
  EXPECT_NEAR(waves.estimate.parts().time, 0.05 * 0.3, 1e-14);
}

TEST(ErrorEstimate, SamplesSoonerWhileTheErrorGrowsQuickly) {
  EstimatedWave slow(ring());
  slow.take_steps(20, 0.05);
  EXPECT_EQ(slow.sampled_steps, (std::vector<Index>{2, 10, 18}));
  EstimatedWave quick(ring());
  quick.take_steps(9, 0.9);
  EXPECT_EQ(quick.sampled_steps, (std::vector<Index>{2, 5, 8}));
}

TEST(ErrorEstimate, SamplesAtOnceWhenTheFieldFocuses) {
  EstimatedWave wave(ring());
  wave.take_steps(4, 0.05);
  wave.record.peak_effective_density *= 2;
  wave.take_steps(4, 0.05);
  EXPECT_EQ(wave.sampled_steps, (std::vector<Index>{2, 6}));
}

TEST(AccuracyWarning, ComesAboveATenthAndNamesAStepThatWouldDo) {
  EstimatedWave wave(ring());
  wave.take_steps(19, 0.5);
  warn_about_accuracy(wave.equation, wave.estimate, 0.19, 0.3, false);
  EXPECT_EQ(wave.warnings(), "");
  wave.take_steps(11, 0.5);
  warn_about_accuracy(wave.equation, wave.estimate, 0.3, 0.3, true);
  // A quarter of the step is the first to bring 0.15 below 0.01.
  EXPECT_EQ(wave.equation.warnings.all().at(0).message,
            "at t = 0.3, the estimated error is about 15%, as the time step is too large; use -ts_dt 0.0025");
}

TEST(AccuracyWarning, PrefersAHigherOrderToAFinerGrid) {
  EstimatedWave wave(ring(2));
  wave.take_steps(100, 0);
  warn_about_accuracy(wave.equation, wave.estimate, 1, 1, true);
  const std::string message = wave.equation.warnings.all().at(0).message;
  EXPECT_EQ(message.substr(message.find("as the")), "as the grid is too coarse for its order; use -space_order 8");
}

double unseen_in(const Function& initial) {
  MeasuredLevel measured(ring(), {initial});
  return unseen_in_initial_data(measured.equation, measured.level,
                                [&](const Grid& grid) { return std::vector<Field>{grid.sample(initial)}; });
}

TEST(Probes, TellACarrierFromItsAlias) {
  EXPECT_LT(unseen_in(plane_wave(4)), 1e-13);
  // The probe lies a golden section of a cell on, where the two waves differ by that share of a turn.
  const double golden_section = (std::sqrt(5.0) - 1) / 2;
  EXPECT_NEAR(unseen_in(plane_wave(4 + 67)), std::sqrt(2.0) * std::sin(pi * golden_section), 1e-12);
}

/// Returns a uniform field under this potential, at the end of a step from t = 0.
std::unique_ptr<MeasuredLevel> under(const std::function<Complex(const Point&, double)>& potential, bool steady) {
  Problem problem = ring();
  problem.potential = potential;
  problem.steady_potential = steady;
  auto measured = std::make_unique<MeasuredLevel>(problem, std::vector<Function>{plane_wave(0)});
  measured->record.t = dt;
  measured->record.dt = dt;
  return measured;
}

TEST(Probes, FindNothingInASmoothPotential) {
  const auto steady = under([](const Point& x, double /*t*/) { return 10 * std::cos(2 * x[0]); }, true);
  EXPECT_LT(TermProbe(steady->equation, 1).unseen_if_steady(steady->level, steady->record), 1e-7);
  const auto moving = under([](const Point& x, double t) { return std::cos(x[0] - t); }, false);
  const TermProbe probe(moving->equation, 1);
  EXPECT_LT(probe.unseen_if_moving(moving->level, moving->record), 1e-7);
  EXPECT_LT(probe.probe_step(1, moving->record).unseen, 1e-12);
}

TEST(Probes, FindTheMeanOfAPotentialThatVanishesAtEveryPoint) {
  const auto hidden = [](const Point& x, double /*t*/) { return 0.01 * (1 - std::cos(67 * (x[0] + pi))); };
  const auto steady = under(hidden, true);
  EXPECT_NEAR(TermProbe(steady->equation, 1).unseen_if_steady(steady->level, steady->record), 0.01, 1e-4);
  const auto moving = under(hidden, false);
  EXPECT_NEAR(TermProbe(moving->equation, 1).unseen_if_moving(moving->level, moving->record), 0.01, 2e-3);
}

TEST(Probes, FindThePhaseThatTwoGaussPointsMiss) {
  // Over a step that rule misses 1/180 of a fourth power, and the probe's finer ones at most 1/256 as much.
  const auto quartic = under([](const Point& /*x*/, double t) { return std::pow(t / dt, 4); }, false);
  EXPECT_NEAR(TermProbe(quartic->equation, 1).probe_step(1, quartic->record).unseen * 180 / dt, 1, 1.0 / 256);
}

TEST(Probes, MeasureARampAndTheStepsThatFollowIt) {
  const auto ramp = under([](const Point& /*x*/, double t) { return 7 * t; }, false);
  const TermProbe probe(ramp->equation, 1);
  EXPECT_NEAR(probe.probe_step(1, ramp->record).change, 7 * dt * dt, 1e-15);
  // A staircase of m steps misses a ramp by 1/m of the ramp's own spread, and that should be a twentieth.
  EXPECT_NEAR(probe.parts_needed(ramp->record, {}), 20, 0.1);
}

}  // namespace
}  // namespace fnls
