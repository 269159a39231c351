#include "time/step_control.hpp"

namespace fnls {
namespace {

constexpr double safety = 0.9, most_growth = 4, most_shrinking = 0.1;
// A jump in a potential needs a few very short steps. Many in a row mean a singularity.
constexpr double crawling = 1e-5, most_crawled = 500;

void copy_fields(const Level& from, Level& to) {
  for (std::size_t c = 0; c < from.size(); ++c) to[c].take_over(from[c]);
}

/// A scheme that cuts the field at the walls has a low order there, which would set the step for a tail that the box
/// gets wrong anyway. So its error counts less and less in the outer eighth of each axis.
Reals weights_of(const Grid& grid, bool cuts) {
  Reals weights(grid.local_points(), 1.0);
  if (!cuts || grid.periodic()) return weights;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    for (int a = 0; a < grid.dimension(); ++a) {
      const Axis& axis = grid.axis(a);
      const double depth = 8 * static_cast<double>(std::min(j[a] + 1, axis.points - j[a])) / axis.cells();
      if (depth < 1) weights[local] *= std::pow(depth, 8);
    }
  });
  return weights;
}

/// whole = scale · (whole - halves). Returns the largest squares of that, weighted, and of `halves`; a NaN counts as
/// infinite.
FNLS_VECTORISED std::array<double, 2> subtract(Index n, const double* halves, const double* weights, double scale,
                                               double* whole) {
  double difference = 0, peak = 0, sum = 0;
#pragma omp simd reduction(max : difference, peak) reduction(+ : sum)
  for (Index j = 0; j < n; ++j) {
    const double re = whole[2 * j] = scale * (whole[2 * j] - halves[2 * j]);
    const double im = whole[2 * j + 1] = scale * (whole[2 * j + 1] - halves[2 * j + 1]);
    const double square = weights[j] * (re * re + im * im), density = squared_modulus(halves, j);
    sum += square;
    difference = square > difference ? square : difference;
    peak = density > peak ? density : peak;
  }
  return std::isfinite(sum) ? std::array{difference, peak} : std::array<double, 2>{INFINITY, 0};
}

}  // namespace

StepControl::StepControl(Equation& equation, Stepper& stepper, const Scheme& scheme)
    : equation_(equation),
      stepper_(stepper),
      order_(scheme.order),
      stability_limit_(scheme.stability_limit),
      start_(equation.make_level()),
      defect_(equation.make_level()),
      weights_(weights_of(equation.grid, !scheme.solves)),
      largest_(start_.size()) {
  state_.next = state_.last = equation.problem.dt;
}

// A step that has grown while a potential was quiet could leap over all that it does later. A term with derivatives
// makes long steps unstable in the corners of the box, where the error hardly counts.
double StepControl::longest_allowed() const {
  const Problem& problem = equation_.problem;
  const bool limited = equation_.bounds().derivatives > 0;
  const double stable = limited ? std::max(stability_limit_ / equation_.stiffness(), problem.ts_adapt_dt_min) : huge;
  if (problem.ts_adapt_dt_max > 0) return std::min(problem.ts_adapt_dt_max, stable);
  if (equation_.steady()) return stable;
  return std::min(std::max({0.1, problem.dt, problem.ts_adapt_dt_min, state_.time / 100}), stable);
}

double StepControl::attempt(double length) {
  const Level& level = stepper_.levels().front();
  failure_.clear();
  try {
    stepper_.step({0, length, state_.time, false});
    copy_fields(stepper_.levels().front(), defect_);
    stepper_.go_back(start_);
    for (const Index half : {0, 1}) stepper_.step({half, length / 2, state_.time, half == 1});
  } catch (const Error& error) {
    if (error.code() != ExitCode::solve_failed) throw;
    failure_ = error.what();
    return INFINITY;
  }
  const double scale = 1 / (length * (std::ldexp(1.0, order_) - 1));
  for (std::size_t c = 0; c < level.size(); ++c)
    largest_[c] = subtract(equation_.grid.local_points(), parts(level[c].u.data()), weights_.data(), scale,
                           parts(defect_[c].u.data()));
  reduce(equation_.comm(), largest_, MPI_MAX);
  double common_peak = 0;  // a coupled component may be all but empty
  for (const auto& squares : largest_) common_peak = std::max(common_peak, equation_.mixes() ? squares[1] : 0);
  // Where a potential has forced the steps far down it may jump, and halving then gains next to nothing.
  const double caution = !equation_.steady() && length < state_.longest / 30 ? 30 : 1;
  double error = 0;
  for (const auto& [difference, peak] : largest_) {
    const double allowed =
        equation_.problem.ts_atol + equation_.problem.ts_rtol * std::sqrt(std::max(peak, common_peak));
    if (difference > 0) error = std::max(error, caution * length * std::sqrt(difference) / allowed);
  }
  return error;
}

void StepControl::require_progress(double length, double error) {
  const double given = equation_.problem.ts_adapt_dt_min;
  const double least = std::max(given, 1e-14 * (state_.time > 0 ? state_.time : equation_.problem.dt));
  if (error <= 1) state_.crawled = given == 0 && length < crawling * state_.longest ? state_.crawled + 1 : 0;
  if (error <= 1 ? state_.crawled < most_crawled : length > least) return;
  throw solve_failed("the step has collapsed to ", rough(length), length <= given ? ", which is -ts_adapt_dt_min" : "",
                     failure_.empty() ? "" : ", where " + failure_,
                     "; the solution or the potential may be singular here. If not, loosen -ts_rtol, or give a ",
                     "smaller -ts_adapt_dt_min");
}

void StepControl::step(double stop) {
  auto& s = state_;
  copy_fields(stepper_.levels().front(), start_);
  for (double growth = most_growth;; growth = 1, ++s.rejected) {
    const double wanted = std::clamp(s.next, equation_.problem.ts_adapt_dt_min, longest_allowed()),
                 left = stop - s.time;
    const bool lands = left <= wanted * (1 + 1e-10);
    const double length = lands ? left : std::min(wanted, left / 2);  // two even steps, and no sliver after a full one
    double error = 0;
    try {
      error = attempt(length);
      require_progress(std::min(length, wanted), error);
    } catch (const Error&) {
      stepper_.go_back(start_);
      throw;
    }
    const double ideal = length * safety * std::pow(error, -1.0 / (order_ + 1));
    s.next = std::clamp(ideal, most_shrinking * length, std::max(growth * length, error <= 1 ? wanted : 0));
    if (error <= 1) {
      s.time = lands ? stop : s.time + length;
      s.shortest = s.longest == 0 ? length : std::min(s.shortest, length);
      s.longest = std::max(s.longest, s.last = length);
      return;
    }
    stepper_.go_back(start_);
  }
}

void StepControl::for_each_defect(const DefectVisitor& visit) const {
  for (std::size_t c = 0; c < defect_.size(); ++c) visit(c, defect_[c].u.data());
}

void StepControl::for_each_number(const NumberVisitor& visit) {
  visit.array("step_control", reinterpret_cast<double*>(&state_), sizeof state_ / sizeof(double));
}

std::string StepControl::describe() const {
  return text("from ", rough(state_.shortest), " to ", rough(state_.longest), " long, and ",
              static_cast<Index>(state_.rejected), " rejected");
}

}  // namespace fnls
