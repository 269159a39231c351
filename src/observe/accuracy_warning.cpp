#include "observe/health.hpp"

#include <iomanip>

#include "support/text.hpp"

namespace fnls {
namespace {

constexpr double large_error = 0.1, wanted_error = 0.01;

/// The first of these factors that will do, or else the last.
template <class Error>
double least_factor(const std::vector<double>& factors, const Error& error_with) {
  return *std::find_if(factors.begin(), factors.end() - 1, [&](double f) { return error_with(f) <= wanted_error; });
}

/// A whole number of the new steps make one of the old, so they reach the same final time.
std::string step_advice(const Problem& problem, const ErrorEstimate& estimate, double stretch) {
  const double parts = least_factor({2, 4, 5, 10, 20, 40, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4},
                                    [&](double factor) { return estimate.in_time_with(factor, stretch); });
  if (is_adaptive(problem) && estimate.parts().unseen_in_time > estimate.parts().time / 2)
    return "-ts_adapt_dt_max " + rough(estimate.step_that_follows_terms());
  if (is_adaptive(problem)) {
    const double scale = std::pow(parts, -5);
    return text("-ts_rtol ", rough(std::max(1e-14, problem.ts_rtol * scale)), problem.ts_atol > 0 ? " -ts_atol 0" : "");
  }
  return text("-ts_dt ", std::setprecision(14), problem.dt / parts);
}

/// A higher order costs nothing, so it comes first.
std::string grid_advice(const Problem& problem, const ErrorEstimate& estimate, double stretch) {
  int order = problem.space_order;
  const auto refinement = [&](int with_order) {
    return least_factor({1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64},
                        [&](double factor) { return estimate.in_space_with(factor, with_order, stretch); });
  };
  const double least = refinement(order == spectral ? spectral : 16);
  if (refinement(order) > least) order = order < 8 && refinement(8) == least ? 8 : 16;
  std::vector<std::string> settings;
  if (order != problem.space_order) settings.push_back(text("-space_order ", order));
  if (least > 1 || settings.empty()) {
    const auto finer = [&](Index points) { return std::llround(std::max(least, 1.5) * static_cast<double>(points)); };
    settings.push_back("-grid " + join(each(problem.grid, finer), ","));
  }
  return join(settings, " ");
}

}  // namespace

std::string as_percentage(double share) { return share > 1 ? "over 100%" : "about " + rough(100 * share) + "%"; }

void warn_about_accuracy(Equation& equation, const ErrorEstimate& estimate, double time, double final_time, bool last) {
  const ErrorEstimate::Parts error = estimate.parts();
  const double sum = error.time + error.space;
  if (sum <= large_error || (equation.warnings.has("accuracy") && !last)) return;
  // Early on the worst may be yet to come.
  const double stretch = last && time >= final_time
                             ? 1
                             : 2 * std::max(1.0, (final_time - estimate.start_time()) / (time - estimate.start_time()));
  const char* const terms = equation.may_fail() ? "the potential or the nonlinearity" : "the potential";
  std::vector<std::string> causes, remedies;
  if (error.time > error.space / 10) {
    causes.emplace_back(error.unseen_in_time > error.time / 2 ? text(terms, " changes within a step")
                                                              : "the time step is too large");
  }
  if (error.space > error.time / 10) {
    causes.emplace_back(error.unseen_in_space > error.space / 2
                            ? text(terms, " or the initial data has features between the grid's points",
                                   equation.grid.periodic() ? " or lacks the box's period" : "")
                            : "the grid is too coarse for its order");
  }
  if (error.time > error.space || estimate.in_time_with(1, stretch) > 2 * wanted_error)
    remedies.push_back(step_advice(equation.problem, estimate, stretch));
  if (error.time <= error.space || estimate.in_space_with(1, equation.problem.space_order, stretch) > 2 * wanted_error)
    remedies.push_back(grid_advice(equation.problem, estimate, stretch));
  const std::string message = text("at t = ", time, ", the estimated error is ", as_percentage(sum), ", as ",
                                   join(causes, " and "), "; use ", join(remedies, " "));
  equation.warnings.warn("accuracy", message);
  equation.warnings.revise("accuracy", message);
}

}  // namespace fnls
