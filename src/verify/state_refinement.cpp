#include "verify/state_refinement.hpp"

#include "equation/traits.hpp"

namespace fnls {
namespace {

/// A run gets at most this many points on each rank, over its cost. With its check, that takes about a minute.
constexpr std::array<double, 3> most_points_a_rank{0x1p19, 0x1p19, 0x1p21};
/// One round doubles the points of a line at most this often. In 2D and 3D it doubles them once.
constexpr int most_doublings_in_1d = 4;
/// A difference that is this small, and this many times the cheap estimate, is the solvers' and not the grid's.
constexpr double small_difference = 1e-7;
constexpr double far_above_estimate = 1000;

double order_in_space(const Problem& problem) {
  return has_physical_walls(problem) ? order_at_walls(problem) : Stencil{2, problem.space_order}.effective_order();
}

/// Returns the highest order at which the error can fall as the box grows. Tails fall as a power of the
/// distance, and a trap makes them fall faster. For an even α, or any other symbol, they may fall exponentially.
double order_in_box(const Problem& problem) {
  constexpr double for_exponential_tails = 16;
  double order = for_exponential_tails;
  if (has(problem, &Component::potential)) return order;
  const std::size_t dimension = problem.grid.size();
  for (const Component& component : distinct_components(problem)) {
    for (std::size_t a = 0; a < dimension && !component.dispersion; ++a) {
      const bool is_fractional = std::fmod(alpha_along(component, a), 2) != 0;
      if (is_fractional) order = std::min(order, tail_power(component, dimension, a));
    }
  }
  return order;
}

/// Returns what one source may add to the error. Each gets half of what is allowed, unless the smaller error can stay
/// as it is, which saves refining both.
double allowance_of(double allowed, double own_error, double other_error) {
  constexpr double most_for_smaller_error = 0.75;
  const double smaller = std::min(own_error, other_error);
  if (smaller > most_for_smaller_error * allowed) return allowed / 2;
  return own_error < other_error ? own_error : allowed - smaller;
}

/// Returns how often the resolution must be doubled to bring an error down to its allowance.
double doublings_needed(double error, double allowance, double order) {
  if (error <= allowance) return 0;
  return std::isfinite(error) ? std::ceil(std::log2(error / allowance) / order) : 1;
}

}  // namespace

std::vector<Index> first_grid_for_states(const Problem& problem, int dimension) {
  // The spacing suits a state whose width is about 1. The bounds keep a very small or very large box affordable.
  constexpr std::array<double, 3> spacing{0.16, 0.35, 0.5};
  constexpr std::array<Index, 3> fewest_cells{128, 48, 32};
  constexpr std::array<Index, 3> most_cells{8192, 192, 64};
  const Index walls = is_periodic(problem) ? 0 : 1;
  std::vector<Index> grid;
  for (const Axis& axis : axes_of(std::vector<Index>(dimension, 1), problem.domain)) {
    Index cells = fewest_cells[dimension - 1];
    while (cells < most_cells[dimension - 1] &&
           static_cast<double>(cells) * spacing[dimension - 1] < axis.upper - axis.lower)
      cells *= 2;
    grid.push_back(cells - walls);
  }
  return grid;
}

double error_per_difference(const Problem& problem, ErrorSource source) {
  return Comparison{1, 2}.error_of_coarser(source == ErrorSource::space ? order_in_space(problem) : INFINITY);
}

StateRefinement refine_for_states(const Problem& problem, const StateRunErrors& errors, double goal, int ranks) {
  const double measured = errors.space + errors.box;
  const bool is_rounding = measured < small_difference && measured > far_above_estimate * errors.estimate;
  if (is_rounding || measured < error_of_state_solvers)
    return {{}, "the tolerances of the solvers and rounding errors allow no more"};
  const double allowed = std::max(goal - error_of_state_solvers, error_of_state_solvers);
  const double for_grid =
      doublings_needed(errors.space, allowance_of(allowed, errors.space, errors.box), order_in_space(problem));
  // A grid that is still too coarse spoils the measurement of the box.
  const bool box_is_measured = errors.space < 1 && std::isfinite(errors.box);
  const double allowance_of_box = allowance_of(allowed, errors.box, errors.space);
  const double for_box = box_is_measured ? doublings_needed(errors.box, allowance_of_box, order_in_box(problem)) : 0;
  if (for_grid == 0 && for_box == 0) return {{}, "the error from the box is unknown"};

  const auto dimension = static_cast<double>(problem.grid.size());
  const double needed = point_count(problem.grid) * std::exp2(dimension * (for_grid + for_box));
  if (needed * errors.cost > most_points_a_rank[problem.grid.size() - 1] * ranks) {
    const char* slow = for_box > for_grid ? "a larger -domain" : "a finer -grid";
    return {{},
            text("it would take ", slow, " of about ", rough(needed),
                 " points or more; give that yourself, or use more processes")};
  }
  const double most_doublings = problem.grid.size() == 1 ? most_doublings_in_1d : 1;
  Problem refined = problem;
  for (int k = 0; k < std::min(for_grid, most_doublings); ++k) refined = with_finer_grid(refined, 2, 1);
  for (int k = 0; k < std::min(for_box, most_doublings); ++k) refined = with_twice_the_box(refined);
  return {refined, ""};
}

}  // namespace fnls
