// Runs that write nothing, for the checks that compare one run with another. Every call that takes a grid or a
// communicator is collective.
#pragma once

#include "support/keep_going.hpp"
#include "time/evolution.hpp"

namespace fnls {

/// A run in time, less its initial data.
struct TimeProblem {
  Problem problem;
  Schedule schedule;

  /// For adaptive steps, a guess.
  double steps() const { return std::min(static_cast<double>(schedule.last_step), schedule.final_time / problem.dt); }
  double final_time() const { return schedule.expected_end(0, 0, problem.dt); }

  /// Steps shorter by about this factor. Fixed ones come in a multiple of `unit`.
  TimeProblem with_shorter_steps(double factor, Index unit = 1) const;
  /// The same box with `more` cells for every `cells`, which must divide each axis's number.
  TimeProblem with_finer_grid(Index more, Index cells) const;
  /// The same points, and as many again around them.
  TimeProblem with_twice_the_box() const;
};

/// How a run has ended.
struct TrialResult {
  TrialResult(const Evolution& evolution, double output_dt);

  TimeProblem course;  ///< which ends where the run did
  Grid grid;
  std::vector<Field> fields;
  std::vector<double> peaks;  ///< of each |u|; coupled components share the highest
  ErrorEstimate::Parts estimate;
  bool outgrown, collapsed, lost_mass;
  double steps;
  double frequency;   ///< a rough rate at which the field turns
  double stiffness;   ///< the equation's, less the rotation
  double near_walls;  ///< the largest share of the mass there, at any time

  double peak() const { return *std::max_element(peaks.begin(), peaks.end()); }
};

/// The points that a comparison counts.
enum class Region {
  all,
  middle,   ///< the middle half of each axis, outside any absorbing layer
  claimed,  ///< those and wherever the field is large; on a periodic box, all
};

/// Each component's largest difference, over those points of `one` that `other` has too.
std::vector<double> differences(const TrialResult& one, const TrialResult& other, Region region);

struct Trials {
  MPI_Comm comm;
  std::size_t components;
  InitialFields initial;
  KeepGoing keep_going;
  std::function<PlanEffort(const TimeProblem&)> effort;
  /// Whether the memory holds a run of this problem.
  std::function<bool(const Problem&)> fits;

  enum class Mode {
    set_up_only,
    plain,
    probed,          ///< the estimate includes the probes' findings
    until_outgrown,  ///< probed, and ended early if the field outgrows the grid
  };
  TrialResult run(const TimeProblem& course, Mode mode = Mode::plain) const;
};

}  // namespace fnls
