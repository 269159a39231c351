#pragma once

#include "verify/jumps.hpp"

namespace fnls {

/// -accuracy, and what the user has left to it.
struct AccuracyGoal {
  double goal = 0;
  bool free_scheme = false, free_step = false, may_adapt = false, free_grid = false, free_solver = false;
};

/// Finds a cheap run that meets the goal. It keeps a base run, with steps about twice too long, and measures each
/// source of error by another that differs from it in that source alone. The recorded run is the last of those.
/// Errors are relative to each component's peak. Every call is collective.
class AccuracySearch {
 public:
  /// Is told of each base run.
  using Reporter = std::function<void(const std::string&)>;
  AccuracySearch(const AccuracyGoal& goal, TimeProblem course, Reporter report);

  /// The run to record: one that should meet the goal, or else the best that is worth taking.
  TimeProblem propose(const Trials& trials);
  /// Judges that run. False if another proposal would do better.
  bool check(const Trials& trials, TrialResult run);

  /// After check(). What could not be measured is infinite.
  struct Errors {
    double time, space, box;
    double sum() const { return time + space + box; }
  };
  Errors errors() const { return {time_.error, space_.error, box_.error}; }
  bool reached() const { return errors().sum() <= goal_.goal; }
  /// If not, the cause and the remedy.
  std::string obstacle() const;

 private:
  static constexpr double settled = 0.03;  // below this error, differences begin to fall at their order
  static constexpr double margin = 1.5;    // on every measured error
  /// How many times smaller than its difference from the last a run's error is taken to be. Terms of two orders can
  /// partly cancel, so only three quarters of the order count.
  static double credit(double factor, double order) { return std::min(10.0, std::pow(factor, 0.75 * order) - 1); }

  struct Source {
    double error = INFINITY;     ///< of the base run, with a margin
    double difference = 0;       ///< what the last comparison found,
    double factor = 0;           ///< between runs this much apart
    double order = NAN;          ///< from the last two comparisons
    double noise = 0;            ///< the other sources' errors when it was measured
    std::vector<Index> on_grid;  ///< where it was measured; empty for never
    double best = INFINITY;      ///< the difference when it last fell clearly,
    int stalls = 0;              ///< and the refinements since
    std::string obstacle;        ///< why it cannot be lowered; empty if it can

    void compare(double new_difference, double new_factor, bool refined);
    void forget() { *this = {INFINITY, 0, 0, NAN, 0, {}, INFINITY, 0, obstacle}; }
    bool known() const { return !on_grid.empty(); }
    bool free() const { return obstacle.empty(); }
    bool trusted() const { return error > 3 * noise; }
  };

  void begin();
  bool improve();
  void start_from(const TimeProblem& course);
  std::optional<TrialResult> resolved_run(TimeProblem course);
  void shorten_steps(double factor);
  void refine_grid(double share);
  bool change_scheme();
  std::optional<double> final_factor(double share) const;
  double room() const;
  bool affordable(const TimeProblem& next, double times_more) const;

  // In accuracy_measures.cpp.
  void compare_in_time(const TrialResult& coarser, const TrialResult& finer, double order = NAN);
  void recheck_time();
  void measure_given_steps();
  void measure_space();
  void measure_box();
  double order_in_time() const;
  double likely_order() const;
  double likely_in_time() const;
  bool within_wall_effects(const Source& source) const;
  /// Two runs differ by far more than the sum of what their steps or their grids get wrong.
  static bool amplifies(const Source& source, double sum) { return source.difference > 1e5 * sum; }

  AccuracyGoal goal_;
  double aim_;  // the goal, or what rounding lets come of it
  TimeProblem course_;
  Jumps jumps_;
  Reporter report_;
  const Trials* trials_ = nullptr;
  std::optional<TrialResult> base_, finer_;
  Source time_, space_, box_;
  double first_work_ = 0;
  double changed_by_grids_ = 0;  // since time_ was measured
  int proposals_ = 0;
  std::string failure_;  // why no run got to the end
};

}  // namespace fnls
