// What the search of -accuracy refines, and when it stops.
#include "verify/accuracy_search.hpp"

#include "observe/health.hpp"
#include "verify/grid_ladder.hpp"

namespace fnls {
namespace {

constexpr int most_proposals = 4;
constexpr const char* unstable =
    "the solution amplifies even rounding errors; end the run earlier, or ask for fewer digits";

/// In steps of one point of an explicit scheme.
double work(const TimeProblem& course) {
  const double steps = is_adaptive(course.problem) ? 3 * course.steps() : course.steps();
  return (point_count(course.problem.grid) + 100) * (steps + 2) * (find_scheme(course.problem.ts_type).solves ? 10 : 1);
}

/// An explicit scheme whose steps are too long for the grid's fastest waves excites them: through resonances, which
/// grow on a background, and by cutting the field at the walls. With this many steps it does not.
double quiet_steps(const TimeProblem& course) {
  const Problem& problem = course.problem;
  if (find_scheme(problem.ts_type).solves || is_adaptive(problem)) return 0;
  return fastest_wave(problem, pi) * course.final_time() / (is_periodic(problem) ? 3 : 4);
}

/// With fewer steps rk4 would blow up, on this grid or on the finer ones that it is compared with.
double stable_steps(const TimeProblem& course, const TrialResult& run) {
  const double limit = find_scheme(course.problem.ts_type).stability_limit;
  if (std::isinf(limit) || is_adaptive(course.problem)) return 0;
  return (run.stiffness + rotation_norm(on_next_grid(on_next_grid(course)).problem)) * course.final_time() /
         (0.97 * limit);
}

TimeProblem with_adaptive_steps(const TimeProblem& course, double steps) {
  TimeProblem other{course.problem, {most_steps, course.final_time(), course.schedule.output_dt}};
  Problem& problem = other.problem;
  problem.ts_adapt_type = "basic";
  problem.ts_rtol = 1e-3;
  if (other.final_time() == 0) return other;
  problem.dt = std::min(other.final_time() / steps, problem.ts_adapt_dt_max > 0 ? problem.ts_adapt_dt_max : huge);
  problem.ts_adapt_dt_max = std::max(problem.dt, problem.ts_adapt_dt_min);
  return other;
}

/// Solutions that blow up outgrow ever finer grids at times that converge.
bool blows_up(const std::vector<double>& times, double final_time) {
  if (times.size() < 3) return false;
  const double last = times.back(), gain = last - times[times.size() - 2];
  return gain < 0.7 * std::abs(times[times.size() - 2] - times[times.size() - 3]) &&
         last + 3 * std::abs(gain) < final_time;
}

}  // namespace

AccuracySearch::AccuracySearch(const AccuracyGoal& goal, TimeProblem course, Reporter report)
    : goal_(goal), aim_(std::max(goal.goal, 1e-12)), course_(std::move(course)), report_(std::move(report)) {
  if (!goal.free_step) {
    time_.obstacle = is_adaptive(course_.problem) ? "the given -ts_rtol or -ts_atol is too loose; leave them out"
                                                  : "the given -ts_dt is too long; leave it out";
  }
  if (!goal.free_grid) space_.obstacle = "the given -grid is too coarse; refine it";
  box_.obstacle = "the box is too small; enlarge -domain" + advice_on_physical_walls(course_.problem);
}

// A run that is known to lead to the goal may take hours. One that leads nowhere in sight gets seconds.
bool AccuracySearch::affordable(const TimeProblem& next, double times_more) const {
  const double ranks = rank_count(trials_->comm);
  return work(next) < std::max(1e7, 10 * first_work_) ||
         work(next) * times_more < std::max(1e10 * ranks, 1e4 * first_work_);
}

std::optional<TrialResult> AccuracySearch::resolved_run(TimeProblem course) {
  std::vector<double> collapses;
  for (;;) {
    std::optional<TrialResult> run;
    try {
      run = trials_->run(course, goal_.free_grid ? Trials::Mode::until_outgrown : Trials::Mode::probed);
      if (!goal_.free_grid || !run->outgrown) return run;
      const double factor = quiet_steps(course) / course.steps();
      if (goal_.free_step && factor > 1 && !run->collapsed && affordable(course.with_shorter_steps(factor), 3)) {
        run = trials_->run(course.with_shorter_steps(factor), Trials::Mode::until_outgrown);
        if (!run->outgrown) return run;
      }
      failure_ =
          text("at t = ", run->course.final_time(), " the field outgrows a grid of ", join(course.problem.grid, " x "));
    } catch (const Error& error) {
      if (error.code() != ExitCode::solve_failed) throw;
      failure_ = error.what();
    }
    report_(failure_);
    course_ = course;
    if (!run && (!goal_.free_step || is_adaptive(course.problem))) return std::nullopt;
    const bool by_steps = goal_.free_step && (!run || run->estimate.time > 0.3);
    if (goal_.free_step) course = course.with_shorter_steps(by_steps ? 2 : 1.5);
    if (!by_steps) course = course.with_finer_grid(2, 1);
    if (!by_steps && run->collapsed) collapses.push_back(run->course.final_time());
    if (blows_up(collapses, course.final_time())) {
      failure_ =
          text("the solution collapses near t = ", collapses.back(), ", on each finer grid; end the run earlier");
    } else if (!trials_->fits(course.problem)) {
      failure_ += ", and a finer one does not fit in memory; use more nodes";
    } else if (!affordable(course, 3)) {
      failure_ += ", and no end is in sight; give a -grid and a -ts_dt to have them checked";
    } else {
      continue;
    }
    return std::nullopt;
  }
}

void AccuracySearch::start_from(const TimeProblem& course) {
  finer_.reset();
  base_.reset();
  base_ = resolved_run(course);
  for (Source* source : {&time_, &space_, &box_}) source->forget();
}

void AccuracySearch::begin() {
  if (goal_.free_grid) course_ = resolving_initial_data(*trials_, course_, 3 * aim_);
  if (goal_.free_step) {
    const double time = course_.final_time(), output_dt = course_.schedule.output_dt;
    const TrialResult start = trials_->run(course_, Trials::Mode::set_up_only);
    const bool moving = !is_steady(course_.problem);
    const double steps = std::clamp(std::ceil(std::max(time * start.frequency / 2, stable_steps(course_, start))),
                                    moving ? 8.0 : 2.0, 1e9);
    const bool divisible = output_dt == 0 || time == 0 || common_parts(time, output_dt);
    if (!divisible && !goal_.may_adapt) {
      throw bad_input("no fixed step divides both -ts_max_time and -output_dt; make one a multiple of the other, or ",
                      "leave out -ts_type and -ts_adapt_type");
    }
    if (is_adaptive(course_.problem) || !divisible || (jumps_.count > 0 && goal_.may_adapt)) {
      course_ = with_adaptive_steps(course_, steps);
    } else {
      course_.schedule = {time > 0 ? static_cast<Index>(steps) : 0, INFINITY, output_dt};
      if (time > 0) course_.problem.dt = time / steps;
    }
  }
  first_work_ = work(course_);
  start_from(course_);
}

void AccuracySearch::shorten_steps(double factor) {
  const TimeProblem next = base_->course.with_shorter_steps(factor);
  const double order = std::isnan(time_.order) ? 4 : std::max(0.5, order_in_time());
  const double more = time_.error > settled ? 10 : std::pow(likely_in_time() / room(), 1 / order) / factor;
  const bool regular = !is_adaptive(next.problem) && time_.noise == 0;
  const bool quiet = base_->steps >= quiet_steps(base_->course);
  if (quiet && within_wall_effects(time_) && time_.stalls >= 2) {
    time_.obstacle = box_.obstacle;
    return;
  }
  if ((quiet && regular && time_.order < 2 && amplifies(time_, base_->estimate.time)) ||
      (space_.obstacle == unstable && time_.error < 10 * space_.error)) {
    time_.obstacle = unstable;
    return;
  }
  if (time_.known() && (!affordable(next, more) || next.problem.ts_rtol <= 1e-14)) {
    time_.obstacle =
        "shorter steps gain too little; the solution may be rough or chaotic, so smooth the potential, or end the run "
        "earlier";
    return;
  }
  std::optional<TrialResult> run = resolved_run(next);
  if (run && run->course.problem.grid == next.problem.grid) {
    compare_in_time(*base_, *run);
  } else {
    for (Source* source : {&time_, &space_, &box_}) source->forget();
  }
  finer_.reset();
  base_ = std::move(run);
}

void AccuracySearch::refine_grid(double share) {
  const TimeProblem next = on_next_grid(base_->course);
  const double order = std::isnan(space_.order) ? 8 : std::max(0.5, space_.order);
  const double more =
      space_.error > settled ? 30 : std::pow(space_.error / share, (base_->grid.dimension() + 1) / order);
  if (space_.stalls >= 4 || !affordable(on_next_grid(next), more)) {
    space_.obstacle = "finer grids gain too little; the potential or the data may have a jump or a kink, so smooth it";
    return;
  }
  const Source before = space_;
  std::optional<TrialResult> coarser =
      std::exchange(base_, finer_ ? std::move(finer_) : trials_->run(next, Trials::Mode::probed));
  measure_space();
  const double steps = quiet_steps(on_next_grid(base_->course));
  const bool by_steps = time_.free() && base_->steps < steps, by_walls = within_wall_effects(space_);
  if (!(space_.order < 2 && (by_steps || by_walls || amplifies(space_, base_->estimate.space)))) {
    changed_by_grids_ += before.difference;
    if (changed_by_grids_ > settled) recheck_time();
    return;
  }
  // The finer grid has gained nothing, and those three only get dearer on it.
  finer_.reset();
  base_ = std::move(coarser);
  space_ = before;
  if (!by_steps) {
    space_.obstacle = by_walls ? box_.obstacle : unstable;
    return;
  }
  while (base_ && time_.free() && base_->steps < steps) shorten_steps(std::clamp(steps / base_->steps, 1.5, 4.0));
  if (!base_) return;
  measure_space();
  if (space_.difference > before.difference / 2)
    std::tie(space_.order, space_.stalls) = std::pair(2, before.stalls + 1);
}

/// What the free sources may add up to. Once the goal is out of reach, it is enough that they do not lead.
double AccuracySearch::room() const {
  double fixed = 0;
  if (box_.known()) fixed += box_.trusted() ? box_.error : std::min(box_.error, aim_ / 2);
  if (!time_.free() && time_.known()) fixed += time_.error;
  if (!space_.free() && space_.known() && space_.trusted()) fixed += space_.error;
  return fixed < 0.9 * aim_ ? aim_ - fixed : std::max(aim_, 0.5 * fixed);
}

/// By how much shorter the recorded run's steps must be, if one more run can be shown to stay within this share.
std::optional<double> AccuracySearch::final_factor(double share) const {
  if (!time_.free() || time_.error <= share) return 1;
  if (std::isnan(time_.order) && time_.difference > settled) return std::nullopt;
  const double order = std::min<double>(likely_order(), find_scheme(base_->course.problem.ts_type).order);
  for (const double factor : {1.5, 1.7, 2.0}) {
    const double difference = likely_in_time() * (1 - std::pow(factor, -order));
    if (margin * difference / credit(factor, order) + time_.noise < 0.9 * share) return factor;
  }
  return std::nullopt;
}

/// Walls that the field hits need a scheme that reflects it, and a potential that is rough in time needs adaptive
/// steps.
bool AccuracySearch::change_scheme() {
  TimeProblem course = base_->course;
  const bool moving = !is_steady(course.problem);
  const Scheme* reflecting = reflecting_scheme(course.problem);
  if (goal_.free_scheme && base_->lost_mass && reflecting != nullptr && course.problem.ts_type != reflecting->name &&
      space_.error < settled) {
    course.problem.ts_type = reflecting->name;
  } else if (goal_.may_adapt && moving && !is_adaptive(course.problem) && time_.error > aim_ && course.steps() > 60 &&
             (time_.noise > time_.error / 2 || (time_.order < 2 && time_.error < settled))) {
    course = with_adaptive_steps(course, course.steps() / 4);
  } else {
    return false;
  }
  first_work_ = std::max(first_work_, work(course) / 10);
  start_from(course);
  return true;
}

/// Takes one more measurement, or refines one thing. False if there is nothing left to do.
bool AccuracySearch::improve() {
  if (!time_.known()) {
    goal_.free_step ? shorten_steps(2) : measure_given_steps();
    return true;
  }
  if (const double steps = stable_steps(base_->course, *base_); time_.free() && base_->steps < steps) {
    shorten_steps(std::max(1.5, steps / base_->steps));
    return true;
  }
  const double in_time = likely_in_time();
  const auto blurred = [&](const Source& source, double noise) {
    return source.error > aim_ / 3 && !source.trusted() && noise < source.noise / 2;
  };
  if (in_time < settled || !time_.free() || base_->outgrown) {
    if (!space_.known() || blurred(space_, in_time)) measure_space();
    const bool may_end_early = !box_.known() && std::sqrt(base_->near_walls) > 100 * aim_;
    if (change_scheme()) return true;
    if ((may_end_early || blurred(box_, 3 * (in_time + space_.error))) && std::max(space_.error, in_time) < settled)
      measure_box();
  } else if (change_scheme()) {
    return true;
  }
  const double space_share = room() * (time_.free() ? 0.5 : 1);
  const bool space_counted = !space_.free() && space_.trusted(),
             too_coarse = space_.known() && space_.error > space_share;
  const double time_share = room() - (space_counted ? 0 : std::min(space_.error, space_share));
  const bool steps_will_do = final_factor(time_share).has_value();
  if (too_coarse && time_.free() && !space_.trusted() && (!space_.free() || space_.order < 2)) {
    shorten_steps(2);  // their errors blur the comparison of grids
  } else if (too_coarse && space_.free() && (space_.error > in_time / 100 || steps_will_do)) {
    refine_grid(space_share);
  } else if (!steps_will_do) {
    const double order = 1.25 * find_scheme(base_->course.problem.ts_type).order;
    shorten_steps(in_time > settled ? 2 : std::clamp(std::pow(in_time / (3 * time_share), 1 / order), 1.5, 3.0));
  } else if (!space_.known()) {
    measure_space();
  } else if (changed_by_grids_ > 0 && (final_factor(time_share) == 1 || changed_by_grids_ > time_.difference / 2)) {
    recheck_time();
  } else if (box_.on_grid != base_->course.problem.grid && !(box_.known() && box_.trusted() && box_.error > aim_)) {
    measure_box();
  } else {
    const double time = base_->course.final_time(), output_dt = base_->course.schedule.output_dt;
    const Index unit = output_dt > 0 && time > 0 ? common_parts(time, output_dt).value_or(1) : 1;
    if (goal_.free_step) course_ = base_->course.with_shorter_steps(*final_factor(time_share), unit);
    course_.problem.grid = base_->course.problem.grid;
    course_.problem.ts_type = base_->course.problem.ts_type;
    return false;
  }
  return true;
}

TimeProblem AccuracySearch::propose(const Trials& trials) {
  trials_ = &trials;
  if (proposals_ == 0 && !is_steady(course_.problem)) {
    const bool by_density = has(course_.problem, &Component::nonlinearity);
    jumps_ =
        jumps_in_time(course_, by_density ? std::pow(trials.run(course_, Trials::Mode::set_up_only).peak(), 2) : 0);
  }
  if (!goal_.free_step && !goal_.free_grid && !goal_.free_scheme) return course_;
  if (proposals_++ == 0) begin();
  while (base_ && improve()) {
    if (!base_) break;
    report_(text(base_->course.problem.ts_type, " on ", join(base_->course.problem.grid, " x "), " points, ",
                 base_->steps, " steps: ", rough(time_.error), " in time, ", rough(space_.error), " in space, ",
                 rough(box_.error), " from the box"));
  }
  finer_.reset();
  return course_;
}

bool AccuracySearch::check(const Trials& trials, TrialResult run) {
  trials_ = &trials;
  if (proposals_ > 0 && !base_) return true;
  const bool shorter = base_ && run.course.problem.dt < base_->course.problem.dt * (1 - 1e-9);
  if (shorter) compare_in_time(*base_, run);
  base_ = std::move(run);
  while (proposals_ == 0 && improve()) continue;
  if (!reached() && !box_.trusted() && box_.error > aim_ / 10 && shorter) measure_box();
  const double fixable = (time_.free() ? time_.error : 0) + (space_.free() ? space_.error : 0);
  return reached() || proposals_ == 0 || proposals_ == most_proposals || fixable <= room();
}

std::string AccuracySearch::obstacle() const {
  if (!base_) return failure_;
  if (errors().sum() < aim_) return "rounding errors allow no more; ask for fewer digits";
  const auto fixed = [](const Source* source) { return source->free() ? 0 : source->error; };
  const Source* worst = std::max({&time_, &space_, &box_}, [&](auto* a, auto* b) { return fixed(a) < fixed(b); });
  // What the walls send back differs from grid to grid, so it shows in the grid's error too.
  if (worst == &space_ && box_.known() && box_.error > std::max(aim_, space_.error / 3)) return box_.obstacle;
  if (fixed(worst) >= errors().sum() / 4) return worst->obstacle;
  return "finer runs do not agree as their order says they should; ask for fewer digits";
}

}  // namespace fnls
