// Families and the search for the nearest state, against exact branches, and in chains of the shortest jobs.
#include "states/continuation/family.hpp"
#include "states/continuation/nearest_state.hpp"
#include "states/continuation/threshold_errors.hpp"
#include "states/newton_harness.hpp"

namespace fnls {
namespace {

/// Runs a family to its end, and returns its members.
std::vector<StateVector> members_of(Family& family) {
  std::vector<StateVector> members;
  while (!family.finished()) {
    const bool completed_point = family.advance();
    if (completed_point && family.is_member()) members.push_back(family.state());
  }
  return members;
}

/// Runs a Family or a NearestStateSearch in jobs of one piece each, which share only what they save. `make` builds it
/// for a job, and `inspect` is shown the finished one. Returns the activities in which the jobs were stopped.
template <class Make, class Inspect>
std::string run_in_shortest_jobs(const Problem& problem, std::size_t components, const Make& make,
                                 const Inspect& inspect) {
  std::string activities;
  SavedState saved;
  for (int job = 0; job < 500; ++job) {
    StoppingWatch watch;
    NewtonSetting setting(problem, watch, components);
    auto work = make(setting);
    Archive loading = Archive::loading_from(saved);
    if (job > 0) work.transfer(loading);
    if (work.finished()) {
      inspect(work);
      return activities;
    }
    try {
      work.advance();
      watch.complete_piece();
    } catch (const StoppingWatch::Stop&) {
      activities += watch.activity + "\n";
    }
    saved = {};
    Archive saving = Archive::saving_to(saved);
    work.transfer(saving);
  }
  ADD_FAILURE() << "the chain does not get on";
  return activities;
}

TEST(Continuation, FollowsTheCubicSolitonsAtEvenSpaces) {
  Watch watch;
  NewtonSetting setting(ring_with("2*n", 161, 16), watch);
  Family family(setting.newton, path_of_mu(-1, -1.4), {true, 3, 0}, {setting.sampled("sech(x)"), {-1}});
  const std::vector<StateVector> members = members_of(family);
  ASSERT_EQ(members.size(), 3U);
  EXPECT_DOUBLE_EQ(members[1].mu[0], -1.2);
  EXPECT_LT(NewtonSetting::distance(members[1].u, setting.sampled("sqrt(1.2)*sech(sqrt(1.2)*x)")), 1e-6);
  EXPECT_LT(NewtonSetting::distance(members[2].u, setting.sampled("sqrt(1.4)*sech(sqrt(1.4)*x)")), 1e-6);
  EXPECT_TRUE(family.thresholds().empty());
}

/// A plane wave has μ = -f(n), and in this box the mass n. This f turns at n = 1 and n = 2.
Problem with_two_folds() { return ring_with("2*n^3-9*n^2+12*n", 3, 0.5); }

Family through_two_folds(NewtonSetting& setting) {
  return {setting.newton, path_of_mu(-4, -9), {true, 2, 0}, {setting.sampled("sqrt(0.5)"), {-4}}};
}

/// A fold is located to 1e-6 of the state.
void expect_both_folds(const Family& family) {
  EXPECT_LT(NewtonSetting::distance(family.state().u, Field(family.state().u.size(), std::sqrt(3))), 1e-9);
  ASSERT_EQ(family.thresholds().size(), 3U);
  // After the folds, ripples with k = 2π branch off where 2 n f'(n) = k².
  const double n = family.thresholds()[2].mass[0];
  EXPECT_EQ(family.thresholds()[2].kind, Threshold::Kind::bifurcation);
  EXPECT_NEAR(12 * n * (n - 1) * (n - 2), 4 * pi * pi, 1e-3);
  for (const int k : {0, 1}) {
    const Threshold& fold = family.thresholds()[k];
    EXPECT_EQ(fold.kind, Threshold::Kind::fold);
    EXPECT_NEAR(fold.chemical_potential[0], -5 + k, 1e-6);
    EXPECT_NEAR(fold.mass[0], 1 + k, 1e-5);
  }
}

// The second fold is at the μ of the first state, where the family stores a member. On 4 ranks, one has no points.
TEST(Continuation, PassesAndLocatesTwoFolds) {
  Watch watch;
  NewtonSetting setting(with_two_folds(), watch);
  Family family = through_two_folds(setting);
  members_of(family);
  expect_both_folds(family);
}

// The many reductions of the tests below would take long on more ranks than cores.

TEST(SerialContinuation, LocatesTheFoldsInAChainOfTheShortestJobs) {
  const std::string activities = run_in_shortest_jobs(with_two_folds(), 1, through_two_folds, expect_both_folds);
  EXPECT_NE(activities.find("the threshold"), std::string::npos);
}

#ifdef FNLS_WITH_SLEPC
// On a ring of length 2π, a plane wave of f = 2n becomes unstable to ripples with k = 1 at k² = 4n, where μ = -1/2.
TEST(SerialContinuation, LocatesTheOnsetOfRipplesInAChainOfTheShortestJobs) {
  const Problem problem = ring_with("2*n", 9, pi);
  const auto make = [](NewtonSetting& setting) {
    return Family(setting.newton, path_of_mu(-0.4, -0.7), {true, 2, 1}, {setting.sampled("sqrt(0.2)"), {-0.4}});
  };
  Watch watch;
  NewtonSetting setting(problem, watch);
  Family unbroken = make(setting);
  members_of(unbroken);
  ASSERT_EQ(unbroken.thresholds().size(), 2U);
  EXPECT_EQ(unbroken.thresholds()[0].kind, Threshold::Kind::bifurcation);
  EXPECT_NEAR(unbroken.thresholds()[0].chemical_potential[0], -0.5, 1e-6);
  const Threshold& onset = unbroken.thresholds()[1];
  EXPECT_EQ(onset.kind, Threshold::Kind::loses_stability);
  EXPECT_NEAR(onset.chemical_potential[0], -0.5, 1e-4);

  run_in_shortest_jobs(problem, 1, make, [&](const Family& chained) {
    ASSERT_EQ(chained.thresholds().size(), 2U);
    EXPECT_NEAR(chained.thresholds()[1].chemical_potential[0], onset.chemical_potential[0], 1e-10);
    EXPECT_NEAR(chained.stability().value().growth_rate, std::sqrt(0.4), 1e-7);
  });
}

/// The plane waves on both sides of the onset of ripples at μ = -1/2, with an eigensolver that fails on demand.
class SerialFamilyWithFailures : public testing::Test {
 protected:
  /// Goes on to the next member, and returns its verdict.
  Verdict next_verdict(bool fails) {
    const ScopedOptions options(fails ? failing : "");
    bool has_member = false;
    while (!has_member) has_member = family.advance() && family.is_member();
    return family.stability().value().verdict;
  }

  bool has_change_of_stability() const {
    const auto is_change = [](const Threshold& threshold) { return is_change_of_stability(threshold.kind); };
    return std::any_of(family.thresholds().begin(), family.thresholds().end(), is_change);
  }

  static constexpr const char* failing = "-st_ksp_max_it 1 -eps_dense_size 0";
  Watch watch;
  NewtonSetting setting{ring_with("2*n", 33, pi), watch};
  Family family{setting.newton, path_of_mu(-0.48, -0.54), {true, 3, 1}, {setting.sampled("sqrt(0.24)"), {-0.48}}};
};

TEST_F(SerialFamilyWithFailures, GivesNoThresholdBetweenAStableAndAnUnknownState) {
  EXPECT_EQ(next_verdict(false), Verdict::stable);
  EXPECT_EQ(next_verdict(true), Verdict::unknown);
  EXPECT_EQ(next_verdict(true), Verdict::unknown);
  EXPECT_TRUE(family.finished());
  EXPECT_FALSE(has_change_of_stability());
}

TEST_F(SerialFamilyWithFailures, GivesNoThresholdBetweenAnUnknownAndAnUnstableState) {
  EXPECT_EQ(next_verdict(true), Verdict::unknown);
  EXPECT_EQ(next_verdict(true), Verdict::unknown);
  EXPECT_EQ(next_verdict(false), Verdict::unstable);
  EXPECT_TRUE(family.finished());
  EXPECT_FALSE(has_change_of_stability());
}

TEST_F(SerialFamilyWithFailures, GivesNoThresholdWhereItsProbesAreUnknown) {
  EXPECT_EQ(next_verdict(false), Verdict::stable);
  EXPECT_EQ(next_verdict(true), Verdict::unknown);
  bool completed_point = false;
  while (!completed_point) completed_point = family.advance();
  EXPECT_EQ(family.stability().value().verdict, Verdict::unstable);
  const ScopedOptions options(failing);
  members_of(family);
  EXPECT_FALSE(has_change_of_stability());
  EXPECT_TRUE(setting.equation.warnings.has("unlocated"));
}
#endif

TEST(ThresholdDoubt, MarksAWindowOnlyIfTheErrorsCouldCloseIt) {
  const auto marks_window = [](double width) {
    const ThresholdError error{{1e-3, 0}, {1e-3, 0}};
    std::vector<LocatedThreshold> thresholds{{{Threshold::Kind::loses_stability, {-1}, {2}}, error},
                                             {{Threshold::Kind::gains_stability, {-1 - width}, {2 + width}}, error}};
    mark_narrow_window(thresholds);
    return thresholds.front().doubtful;
  };
  EXPECT_TRUE(marks_window(1e-3));
  EXPECT_FALSE(marks_window(1e-2));
}

TEST(ThresholdDoubt, DoubtsAChangeOfStabilityThatIsUncertainByAQuarter) {
  const Threshold change{Threshold::Kind::loses_stability, {-2}, {3}};
  EXPECT_FALSE(is_poorly_located({change, {{0.2, 0.2}, {0.1, 0.1}}}, {}, 1));
  EXPECT_TRUE(is_poorly_located({change, {{0.3, 0.3}, {0, 0}}}, {}, 1));
  EXPECT_TRUE(is_poorly_located({change, {{0, 0}, {0.15, 0.15}}}, {}, 1));
}

TEST(ThresholdDoubt, JudgesAChemicalPotentialNearZeroByTheRate) {
  const Threshold change{Threshold::Kind::gains_stability, {1e-6}, {3}};
  EXPECT_FALSE(is_poorly_located({change, {{0.2, 0}, {0, 0}}}, {}, 1));
  EXPECT_TRUE(is_poorly_located({change, {{0.2, 0}, {0, 0}}}, {}, 0.5));
}

struct RoughGuess {
  const char *nonlinearity, *guess;
  double mu;
  /// The search must have come to this activity, so that the cases together cover all of its stages.
  const char* activity;
};

TEST(SerialContinuation, FindsTheNearestStateInAChainOfTheShortestJobs) {
  for (const RoughGuess& rough : {RoughGuess{"2*n", "5*exp(-x^2/20)", -1, "fitting the guess"},
                                  RoughGuess{"2*n", "sech(x-0.1)", -2, "Newton's method"},
                                  RoughGuess{"2*n", "sech(x/3)", -9, "following the guess's branch"}}) {
    const Problem problem = ring_with(rough.nonlinearity, 96, 12);
    const auto make = [&](NewtonSetting& setting) {
      const auto on_grid = [&](const Grid& grid) { return setting.sampled(rough.guess, grid); };
      return NearestStateSearch(setting.newton, path_of_mu(rough.mu, rough.mu), setting.sampled(rough.guess), on_grid);
    };
    Watch watch;
    NewtonSetting setting(problem, watch);
    NearestStateSearch unbroken = make(setting);
    while (!unbroken.finished()) unbroken.advance();
    const double mass = measured(setting.linear, unbroken.state()).record.total(&ComponentRecord::mass);
    EXPECT_NEAR(mass, 2 * std::sqrt(-rough.mu), 0.05) << rough.guess;

    const std::string activities = run_in_shortest_jobs(problem, 1, make, [&](const NearestStateSearch& chained) {
      EXPECT_EQ(NewtonSetting::distance(chained.state().u, unbroken.state().u), 0) << rough.guess;
    });
    EXPECT_NE(activities.find(rough.activity), std::string::npos) << rough.guess << "\n" << activities;
  }
}

}  // namespace
}  // namespace fnls
