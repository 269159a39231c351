// How the search of -accuracy measures each source of error.
#include "verify/accuracy_search.hpp"

#include "verify/grid_ladder.hpp"

namespace fnls {
namespace {

double relative_difference(const TrialResult& one, const TrialResult& other, Region region) {
  const std::vector<double> found = differences(one, other, region);
  double worst = 0;
  for (std::size_t c = 0; c < found.size(); ++c)
    worst = std::max(worst, ratio(found[c], std::max(std::min(one.peaks[c], other.peaks[c]), found[c] / 2)));
  return worst;
}

/// The p for which errors ∝ resolution^-p give these differences, between three runs that are these factors apart.
double observed_order(double first, double first_factor, double second, double second_factor) {
  double p = 0.25;
  while (p < 16 && (std::pow(first_factor, p) - 1) * second < (1 - std::pow(second_factor, -p)) * first) p += 0.05;
  return p;
}

/// Two runs can both miss a feature. The probes see it, but they also find a little in anything smooth, which then
/// falls quickly.
double unseen(double coarse, double fine, double factor) {
  return coarse > 0.01 || fine > coarse * std::pow(factor, -2.5) ? std::max(coarse, fine) : 0;
}

/// A fixed step misplaces a jump by up to half its length. An adaptive one that holds a small jump can pass with 40
/// times the error that it seems to have.
double cost_of(const Jumps& jumps, const TrialResult& run) {
  const Problem& problem = run.course.problem;
  return is_adaptive(problem) ? 40 * jumps.count * (problem.ts_rtol + ratio(problem.ts_atol, run.peak()))
                              : jumps.height * problem.dt / 2;
}

double rounding(const TrialResult& run) { return 1e-15 + 3e-16 * run.steps; }

}  // namespace

void AccuracySearch::Source::compare(double new_difference, double new_factor, bool refined) {
  order = refined && factor > 0 ? observed_order(difference, factor, new_difference, new_factor) : NAN;
  difference = new_difference;
  factor = new_factor;
  stalls = !refined || difference < best / 1.5 || difference > settled ? 0 : stalls + 1;
  if (stalls == 0) best = difference;
}

double AccuracySearch::order_in_time() const {
  return std::isnan(time_.order) ? 1 : std::min<double>(time_.order, find_scheme(base_->course.problem.ts_type).order);
}

/// For plans, and not for claims: the leading term of a good scheme is so small that the next one shows.
double AccuracySearch::likely_order() const {
  const double nominal = find_scheme(base_->course.problem.ts_type).order;
  return std::isnan(time_.order) ? nominal : std::clamp(time_.order, 1.0, 1.5 * nominal);
}

/// The base run's error in time, with no margin.
double AccuracySearch::likely_in_time() const {
  if (!goal_.free_step || !time_.known()) return time_.error;
  return time_.difference / (std::pow(time_.factor, likely_order()) - 1) + time_.noise;
}

/// A finer grid can hold what needs shorter steps. This repeats the last comparison of steps on it.
void AccuracySearch::recheck_time() {
  const Source before = time_;
  changed_by_grids_ = 0;
  time_.forget();
  if (!goal_.free_step) return;
  try {
    const TrialResult coarser = trials_->run(base_->course.with_shorter_steps(1 / before.factor), Trials::Mode::probed);
    const double difference = relative_difference(coarser, *base_, Region::claimed);
    compare_in_time(coarser, *base_, difference < 1.5 * before.difference ? before.order : NAN);
  } catch (const Error& error) {
    if (error.code() != ExitCode::solve_failed) throw;
  }
}

/// Makes time_ that of the finer run. `order` stands in where no earlier comparison gives one.
void AccuracySearch::compare_in_time(const TrialResult& coarser, const TrialResult& finer, double order) {
  const double factor = coarser.course.problem.dt / finer.course.problem.dt;
  const double difference = relative_difference(coarser, finer, Region::claimed);
  time_.compare(difference, factor, true);
  if (std::isnan(time_.order)) time_.order = order;
  time_.on_grid = finer.course.problem.grid;
  changed_by_grids_ = 0;
  time_.noise = unseen(coarser.estimate.unseen_in_time, finer.estimate.unseen_in_time, factor) + cost_of(jumps_, finer);
  time_.error = margin * difference / (difference > settled ? 1 : credit(factor, order_in_time())) + time_.noise +
                rounding(finer);
  if (goal_.free_step && difference < 3 * rounding(finer) && time_.error > aim_ / 2)
    time_.obstacle = "rounding errors allow no more; ask for fewer digits";
}

void AccuracySearch::measure_space() {
  const TimeProblem next = on_next_grid(base_->course);
  const bool new_grid = space_.on_grid != base_->course.problem.grid;
  space_.on_grid = base_->course.problem.grid;
  space_.noise = likely_in_time();
  if (!trials_->fits(next.problem)) {  // the last figure, if any, is that of a coarser grid
    space_.obstacle =
        text("a grid finer than ", join(space_.on_grid, " x "), " does not fit in memory; use more nodes");
    space_.noise = 0;
    return;
  }
  finer_.reset();
  finer_ = trials_->run(next, Trials::Mode::probed);
  double factor = 2;
  for (int a = 0; a < base_->grid.dimension(); ++a)
    factor = std::min(factor, base_->grid.axis(a).spacing() / finer_->grid.axis(a).spacing());
  const double difference = relative_difference(*base_, *finer_, Region::claimed);
  space_.compare(difference, factor, new_grid);
  const double nominal = has_physical_walls(next.problem) ? 2 : Stencil{2, next.problem.space_order}.effective_order();
  const double order = std::clamp(std::isnan(space_.order) ? 3 : space_.order, 1.0, nominal);
  space_.error = margin * difference / (1 - std::pow(factor, -order)) +
                 unseen(base_->estimate.unseen_in_space, finer_->estimate.unseen_in_space, factor);
}

// A periodic box is part of the problem. Walls change nothing by more than what has come near them.
void AccuracySearch::measure_box() {
  const TimeProblem larger = base_->course.with_twice_the_box();
  box_.on_grid = base_->course.problem.grid;
  const double before = std::exchange(box_.error, std::sqrt(base_->near_walls));
  box_.noise = 0;
  if (box_.error < aim_ / 10) return;
  try {
    if (!trials_->fits(larger.problem)) throw solve_failed("the run does not fit in memory");
    box_.error = 1.25 * relative_difference(*base_, trials_->run(larger), Region::middle);
    const bool confirmed = std::abs(box_.error - before) < 0.1 * box_.error;
    box_.noise = confirmed ? 0 : likely_in_time() + std::min(space_.error, 1.0);
  } catch (const Error& error) {
    box_.obstacle = text("the field reaches the walls, and in a box of twice the size ", error.what());
  }
}

void AccuracySearch::measure_given_steps() {
  const TrialResult finer = trials_->run(base_->course.with_shorter_steps(2), Trials::Mode::probed);
  compare_in_time(*base_, finer);
  time_.noise += cost_of(jumps_, *base_);
  time_.error = margin * time_.difference + time_.noise + rounding(finer);
}

bool AccuracySearch::within_wall_effects(const Source& source) const {
  return source.difference < std::min(settled, std::sqrt(base_->near_walls));
}

}  // namespace fnls
