#include "verify/grid_ladder.hpp"

namespace fnls {
namespace {

Index next_points(const Problem& problem, Index points) {
  const Index walls = is_periodic(problem) ? 0 : 1, cells = points + walls;
  return (cells % 3 == 0 ? cells / 3 * 4 : cells % 2 == 0 ? cells / 2 * 3 : 2 * cells) - walls;
}

/// On each axis, the amplitude in the highest eighth of the frequencies, over the whole. Empty for a field of zeros.
std::optional<Point> spectral_tails(const Trials& trials, const Problem& problem) {
  const Grid grid(trials.comm, axes_of(problem));
  FourierContext context(trials.comm, PlanEffort::estimate);
  Transform transform(context, grid, periods(grid));
  std::optional<Point> tails;
  for (const Field& field : trials.initial(grid)) {
    std::array<double, 4> power{};  // the last is the whole
    transform.inspect(field.data(), [&](const Complex* entries, Index row) {
      Point xi = transform.frequency(row);
      const double first = xi[0];
      for (Index j = 0; j < transform.row_length(); ++j) {
        xi[0] = wrapped(first + 2 * pi * static_cast<double>(j) / static_cast<double>(transform.row_length()));
        for (std::size_t a = 0; a < power.size(); ++a)
          power[a] += a == xi.size() || std::abs(xi[a]) > 0.87 * pi ? std::norm(entries[j]) : 0;
      }
    });
    reduce(trials.comm, power, MPI_SUM);
    if (power[3] > 0 && !tails) tails.emplace();
    for (std::size_t a = 0; power[3] > 0 && a < 3; ++a)
      (*tails)[a] = std::max((*tails)[a], std::sqrt(power[a] / power[3]));
  }
  return tails;
}

}  // namespace

std::vector<Index> coarsest_grid(const Problem& problem, int dimension) {
  Problem coarse = problem;
  coarse.grid.assign(dimension, (dimension < 3 ? 32 : 16) - (is_periodic(problem) ? 0 : 1));
  if (problem.absorb_width == 0 || (problem.domain.size() != 2 && problem.domain.size() != 2 * coarse.grid.size()))
    return coarse.grid;
  for (int a = 0; a < dimension; ++a) {
    while (axes_of(coarse)[a].spacing() > problem.absorb_width / 4 && coarse.grid[a] < 1 << 20)
      coarse.grid[a] = next_points(problem, coarse.grid[a]);
  }
  return coarse.grid;
}

TimeProblem on_next_grid(TimeProblem course) {
  for (Index& points : course.problem.grid) points = next_points(course.problem, points);
  return course;
}

TimeProblem resolving_initial_data(const Trials& trials, TimeProblem course, double tolerance) {
  constexpr double unresolved = 1e-2;
  Problem problem = course.problem;
  const double most_points = std::ldexp(1.0, 15 + 3 * static_cast<int>(problem.grid.size()));
  Point before{1, 1, 1};
  for (std::array<bool, 3> climbing{true, true, true};;) {
    const std::optional<Point> found = spectral_tails(trials, problem);
    if (!found && point_count(problem.grid) > 1 << 16) return course;
    const Point tails = found.value_or(Point{1, 1, 1});
    const double worst = *std::max_element(tails.begin(), tails.end());
    Problem next = problem;
    for (std::size_t a = 0; a < problem.grid.size(); ++a) {
      climbing[a] = tails[a] > unresolved || (climbing[a] && tails[a] > tolerance && tails[a] < before[a] / 2.5);
      if (climbing[a]) next.grid[a] = next_points(problem, problem.grid[a]);
    }
    const bool checkable = trials.fits(on_next_grid({next, {}}).problem);
    const bool too_large = point_count(next.grid) > most_points || !checkable;
    if (too_large && worst > unresolved && checkable) {
      throw bad_input("-accuracy finds the initial data still rough on a grid of ", join(problem.grid, " x "),
                      " points; smooth it, or give -grid");
    }
    if (too_large || next.grid == problem.grid) return {problem, course.schedule};
    problem = next;
    before = tails;
  }
}

}  // namespace fnls
