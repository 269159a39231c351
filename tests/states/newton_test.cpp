// Newton's method against the solitons A sech(Ax) of f = 2n, which have μ = -A² and the mass 2A.
#include "states/newton/amplitude_scan.hpp"
#include "states/newton_harness.hpp"

namespace fnls {
namespace {

Problem cubic() { return ring_with("2*n", 127, 16); }
/// The box leaves this error in a soliton with A = 1.
constexpr double box_error = 1e-6;

TEST(Newton, ConvergesFastToTheSolitonOfAGivenMu) {
  Watch watch;
  NewtonSetting setting(cubic(), watch);
  StateVector state{setting.sampled("1.2*exp(-x^2/2)"), {-1}};
  NewtonProgress progress;
  EXPECT_TRUE(setting.newton.solve(state, path_of_mu(-1, -1), nullptr, progress).converged());
  EXPECT_LT(NewtonSetting::distance(state.u, setting.sampled("sech(x)")), box_error);
  EXPECT_LE(setting.newton.counts.iterations, 7);
}

TEST(Newton, FindsTheMuOfAGivenMassAndKeepsThePhase) {
  Watch watch;
  NewtonSetting setting(cubic(), watch);
  StateVector state{setting.sampled("0.9i*sech(0.9*x)"), {-0.8}};
  EXPECT_TRUE(setting.newton.correct(state, {Path::Of::mass, {2}, {2}}, nullptr).converged());
  EXPECT_NEAR(state.mu[0], -1, 1e-8);
  EXPECT_LT(NewtonSetting::distance(state.u, setting.sampled("i*sech(x)")), box_error);
}

TEST(Newton, GivesTheExactTangent) {
  Watch watch;
  NewtonSetting setting(cubic(), watch);
  // Along this path A² = 1 + 2p, so that dA/dp = 1 at the start.
  const auto tangent = setting.newton.tangent({setting.sampled("sech(x)"), {-1}}, path_of_mu(-1, -3), nullptr);
  ASSERT_TRUE(tangent);
  EXPECT_NEAR(tangent->mu[0], -2, 1e-7);
  EXPECT_LT(NewtonSetting::distance(tangent->u, setting.sampled("sech(x)*(1-x*tanh(x))")), 10 * box_error);
}

TEST(Newton, MeasuresAGainThatNothingBalances) {
  Problem problem = ring_with("2*n", 5, 1);
  problem.potential = FormulaReader(problem).potential("0.125i");
  problem.steady_potential = true;
  Watch watch;
  NewtonSetting setting(problem, watch);
  StateVector state{setting.sampled("0.8"), {-1}};
  const NewtonResult result = setting.newton.correct(state, path_of_mu(-1, -1), nullptr);
  EXPECT_EQ(result.status, NewtonResult::Status::unbalanced);
  EXPECT_NEAR(result.gain, 0.125, 1e-9);
}

TEST(Newton, DoesNotTakeTheZeroFieldForAState) {
  Watch watch;
  NewtonSetting setting(ring_with("-n", 5, 1), watch);
  StateVector state{setting.sampled("0.5"), {-1}};
  NewtonProgress progress;
  EXPECT_EQ(setting.newton.solve(state, path_of_mu(-1, -1), nullptr, progress).status, NewtonResult::Status::stalled);
}

/// Solves in jobs of one iteration each, which share only what they save. Returns the number of jobs.
int solve_in_shortest_jobs(StateVector& state, NewtonResult& result) {
  SavedState saved;
  for (int job = 1; job < 20; ++job) {
    StoppingWatch watch;
    NewtonSetting setting(cubic(), watch);
    NewtonProgress progress;
    Archive loading = Archive::loading_from(saved);
    if (job > 1) progress.transfer(loading, setting.equation);
    try {
      result = setting.newton.solve(state, path_of_mu(-1, -1), nullptr, progress);
      return job;
    } catch (const StoppingWatch::Stop&) {
      saved = {};
      Archive saving = Archive::saving_to(saved);
      progress.transfer(saving, setting.equation);
    }
  }
  return 0;
}

// Its many reductions would take long on more ranks than cores.
TEST(SerialNewton, GoesOnExactlyAfterEachIterationWhateverEndsIt) {
  for (const char* options : {"", "-snes_rtol 1e-4", "-snes_max_it 2"}) {
    const ScopedOptions scoped(options);
    Watch watch;
    NewtonSetting setting(cubic(), watch);
    StateVector unbroken{setting.sampled("1.2*exp(-x^2/2)"), {-1}};
    StateVector chained = unbroken;
    NewtonProgress progress;
    const NewtonResult expected = setting.newton.solve(unbroken, path_of_mu(-1, -1), nullptr, progress);
    NewtonResult result;
    EXPECT_EQ(solve_in_shortest_jobs(chained, result), setting.newton.counts.iterations) << options;
    EXPECT_EQ(result.status, expected.status) << options;
    EXPECT_EQ(NewtonSetting::distance(chained.u, unbroken.u), 0) << options;
  }
}

TEST(SerialAmplitudeScan, PrefersTheNearerOfTwoMinimaOnlyIfItFitsWell) {
  const auto with_minima = [](double near_misfit) {
    return [=](double octave) { return std::min(near_misfit + std::abs(octave - 0.7), 0.01 + std::abs(octave + 3.2)); };
  };
  EXPECT_NEAR(best_octave(with_minima(0.1), 24, 0), 0.7, 0.02);
  EXPECT_NEAR(best_octave(with_minima(0.5), 24, 0), -3.2, 0.02);
}

}  // namespace
}  // namespace fnls
