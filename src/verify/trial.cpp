#include "verify/trial.hpp"

#include <numeric>

#include "grid/natural_order.hpp"
#include "grid/point_gather.hpp"
#include "grid/samples.hpp"
#include "observe/health.hpp"

namespace fnls {
namespace {

bool has_outgrown(const Evolution& evolution) {
  return unresolved_share(evolution.record()) > std::max(has_physical_walls(evolution.equation().problem) ? 1e-2 : 1e-3,
                                                         10 * evolution.totals().first_unresolved);
}

/// Grids with fitted walls share no points, so the finer one's fields are interpolated.
TrialResult on_grid_of(const Grid& grid, TrialResult run) {
  const Axis &wanted = grid.axis(0), &own = run.grid.axis(0);
  const Slab slab = slab_of(grid);
  const auto plane_at = [&](Index j, Index margin) {
    return std::clamp<Index>(std::llround((wanted.coordinate(j) - own.coordinate(0)) / own.spacing()) + margin, 0,
                             own.points);
  };
  const Index lowest = plane_at(slab.first, -16), plane = plane_points(run.grid);
  std::vector<Index> needed(slab.count > 0 ? (plane_at(slab.first + slab.count, 16) - lowest) * plane : 0);
  std::iota(needed.begin(), needed.end(), lowest * plane);
  const PointGather points(run.grid, needed);
  Field values(needed.size());
  const Samples samples{each(run.grid.axes(), sample_axis), 1, [&](Index first, Index count) {
                          const Complex* const start = values.data() + (count > 0 ? (first - lowest) * plane : 0);
                          return std::vector<Field>{Field(start, start + count * plane)};
                        }};
  for (Field& field : run.fields) {
    points.gather(field.data(), values.data());
    field = from_natural_order(grid, std::move(resample(samples, grid, Quantity::field)[0]));
  }
  run.grid = grid;
  return run;
}

TimeProblem course_so_far(const Evolution& evolution, double output_dt) {
  const Problem& problem = evolution.equation().problem;
  return {problem, is_adaptive(problem) ? Schedule{most_steps, evolution.time(), output_dt}
                                        : Schedule{evolution.steps_taken(), INFINITY, output_dt}};
}

}  // namespace

TimeProblem TimeProblem::with_shorter_steps(double factor, Index unit) const {
  TimeProblem other = *this;
  Problem& p = other.problem;
  if (!is_adaptive(problem)) {
    other.schedule.last_step = round_up(std::llround(std::ceil(factor * steps() - 1e-6)), unit);
    p.dt = steps() > 0 ? final_time() / other.steps() : p.dt / factor;
    return other;
  }
  // Whatever else limits the steps must shrink too, or the two runs might take the same ones.
  if (p.ts_adapt_dt_max == 0) p.ts_adapt_dt_max = huge;
  for (const double limit : {schedule.output_dt, final_time()})
    p.ts_adapt_dt_max = limit > 0 ? std::min(p.ts_adapt_dt_max, limit) : p.ts_adapt_dt_max;
  for (double* length : {&p.dt, &p.ts_adapt_dt_max}) *length /= factor;
  p.ts_adapt_dt_min = std::min(p.ts_adapt_dt_min / factor, p.ts_adapt_dt_max);
  const double scale = std::pow(factor, -1 - find_scheme(p.ts_type).order);
  p.ts_atol *= scale;
  p.ts_rtol = p.ts_rtol == 0 ? 0 : std::max(p.ts_rtol * scale, 1e-14);
  return other;
}

TimeProblem TimeProblem::with_finer_grid(Index more, Index cells) const {
  TimeProblem other = *this;
  const Index walls = is_periodic(problem) ? 0 : 1;
  for (Index& points : other.problem.grid) points = (points + walls) / cells * more - walls;
  return other;
}

TimeProblem TimeProblem::with_twice_the_box() const {
  TimeProblem other = *this;
  const std::vector<Axis> axes = axes_of(problem);
  std::vector<double>& domain = other.problem.domain;
  domain.clear();
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const Axis& axis = axes[a];
    const Index before = (axis.points + 1) / 2, after = axis.periodic ? axis.points - before : before;
    other.problem.grid[a] += before + after;
    domain.insert(domain.end(), {axis.lower - static_cast<double>(before) * axis.spacing(),
                                 axis.upper + static_cast<double>(after) * axis.spacing()});
  }
  return other;
}

TrialResult::TrialResult(const Evolution& evolution, double output_dt)
    : course(course_so_far(evolution, output_dt)),
      grid(evolution.equation().grid),
      fields(each(evolution.level(), &ComponentState::u)),
      peaks(each(evolution.record().of, [](const ComponentRecord& of) { return std::sqrt(of.peak_density); })),
      estimate(evolution.estimate().parts()),
      outgrown(has_outgrown(evolution)),
      collapsed(has_collapsed(evolution.equation(), evolution.record(), evolution.totals())),
      lost_mass(!grid.periodic() && evolution.conserves_mass() && evolution.totals().mass_drift > 1e-3),
      steps(static_cast<double>(evolution.steps_taken())),
      frequency(nonlinear_rate(evolution.equation(), evolution.record()) + evolution.equation().bounds().mixing +
                ratio(std::abs(evolution.record().energy.kinetic), evolution.record().total(&ComponentRecord::mass))),
      stiffness(evolution.equation().stiffness() - rotation_norm(course.problem)),
      near_walls(has_physical_walls(course.problem) ? 0 : evolution.totals().most_near_walls) {
  if (evolution.equation().mixes()) peaks.assign(peaks.size(), peak());
}

std::vector<double> differences(const TrialResult& one, const TrialResult& other, Region region) {
  const Problem& problem = one.course.problem;
  if (problem.fit_walls && one.grid.points() != other.grid.points())
    return differences(one, on_grid_of(one.grid, other), region);
  if (region == Region::claimed && one.grid.periodic()) region = Region::all;
  if (region == Region::claimed && problem.fit_walls) region = Region::middle;
  std::vector<Index> places, shared;
  one.grid.for_each_point([&](Index local, MultiIndex j) {
    bool counts = true;
    for (int a = 0; a < one.grid.dimension(); ++a) {
      const Axis &axis = one.grid.axis(a), &theirs = other.grid.axis(a);
      const double x = axis.coordinate(j[a]), place = (x - theirs.coordinate(0)) / theirs.spacing();
      const double margin = std::max((axis.upper - axis.lower) / 4, one.course.problem.absorb_width);
      counts = counts && (region == Region::all || std::min(x - axis.lower, axis.upper - x) >= margin * (1 - 1e-9));
      j[a] = std::llround(place);
      if (std::abs(place - static_cast<double>(j[a])) > 0.1) return;
    }
    for (std::size_t c = 0; region == Region::claimed && c < one.fields.size(); ++c)
      counts = counts || std::norm(one.fields[c][local]) > 0.01 * one.peaks[c] * one.peaks[c];
    if (!counts) return;
    places.push_back(local);
    shared.push_back(other.grid.natural(j));
  });
  const PointGather points(other.grid, shared);
  Field values(shared.size());
  std::vector<double> largest(one.fields.size());
  for (std::size_t c = 0; c < largest.size(); ++c) {
    points.gather(other.fields[c].data(), values.data());
    for (std::size_t j = 0; j < values.size(); ++j)
      largest[c] = std::max(largest[c], std::norm(values[j] - one.fields[c][places[j]]));
  }
  reduce(one.grid.comm(), largest, MPI_MAX);
  return each(largest, [](double square) { return std::sqrt(square); });
}

TrialResult Trials::run(const TimeProblem& course, Mode mode) const {
  Equation equation(comm, course.problem, components, effort(course));
  equation.warnings.hold();  // for good: they would only confuse
  Evolution evolution(equation, initial_level(equation.grid, initial(equation.grid)));
  if (mode == Mode::probed || mode == Mode::until_outgrown) {
    evolution.estimate().probe_terms(evolution.totals().first_peak);
    evolution.estimate().probe_initial_data(evolution.level(), initial);
  }
  for (; mode != Mode::set_up_only && !evolution.reached(course.schedule); keep_going()) {
    if (mode == Mode::until_outgrown && has_outgrown(evolution)) break;
    evolution.step(course.schedule);
  }
  return {evolution, course.schedule.output_dt};
}

}  // namespace fnls
