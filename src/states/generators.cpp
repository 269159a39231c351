#include "states/generators.hpp"

#include "equation/potential.hpp"
#include "equation/traits.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

using Move = std::function<Point(Point)>;
using Function = std::function<Complex(const Point&)>;

/// By samples, which crowd towards the middle of the ranges.
bool is_invariant(const Function& function, const Move& move, const std::vector<Axis>& ranges) try {
  for (int sample = 1; sample <= 256; ++sample) {
    Point x{};
    for (std::size_t a = 0; a < ranges.size(); ++a) {
      const double share = std::pow(2 * std::fmod(sample * std::sqrt(std::array{2, 3, 5}[a]), 1) - 1, 3);
      x[a] = ((1 - share) * ranges[a].lower + (1 + share) * ranges[a].upper) / 2;
    }
    const Complex here = function(x), there = function(move(x));
    if (std::abs(here - there) > 1e-9 * (std::abs(here) + std::abs(there)) + 1e-200) return false;
  }
  return true;
} catch (const Error&) {
  return false;
}

/// Whether all that depends on x keeps its values.
bool keeps_terms(const Equation& equation, const Move& move) {
  const Problem& problem = equation.problem;
  for (const Component& one : distinct_components(problem)) {
    const auto* potential = one.potential.target<GridPotential>();
    if (potential != nullptr && potential->tabulated) return false;
  }
  std::vector<Function> functions;
  for (const Profile& profile : profiles_of(problem, 1))
    functions.emplace_back([value = profile.value](const Point& x) { return value(x, 0); });
  if (problem.medium) functions.emplace_back(problem.medium);
  if (problem.shape) functions.emplace_back([&](const Point& x) { return problem.shape(x) < 0 ? 1 : 0; });
  return std::all_of(functions.begin(), functions.end(),
                     [&](const Function& function) { return is_invariant(function, move, equation.grid.axes()); });
}

bool may_shift(const Equation& equation, int a) {
  if (equation.problem.fit_walls || (equation.rotation && a < 2)) return false;
  const double by = 0.137 * (equation.grid.axis(a).upper - equation.grid.axis(a).lower);
  return keeps_terms(equation, [&](Point x) { return x[a] += by, x; });
}

/// In the plane of two axes, about the origin.
bool may_turn(const Equation& equation, int a, int b) {
  if (equation.rotation && b == 2) return false;
  const Move turn = [&](Point x) {
    return std::tie(x[a], x[b]) = std::pair(0.8 * x[a] - 0.6 * x[b], 0.6 * x[a] + 0.8 * x[b]), x;
  };
  std::vector<Axis> waves = equation.grid.axes();
  for (Axis& axis : waves) std::tie(axis.lower, axis.upper) = std::pair(-1 / axis.spacing(), 1 / axis.spacing());
  std::vector<Function> symbols = each(distinct_components(equation.problem), &Component::dispersion);
  symbols.push_back(equation.problem.kernel);
  return keeps_terms(equation, turn) && std::all_of(symbols.begin(), symbols.end(), [&](const Function& symbol) {
           return !symbol || is_invariant(symbol, turn, waves);
         });
}

/// For f = n^p with α = p d, a stretched state is again one, of the same mass.
bool may_stretch(const Equation& equation) {
  const Problem& problem = equation.problem;
  const Traits traits(problem, equation.components.size());
  const std::vector<Component> all = distinct_components(problem);
  return traits.uniform && traits.power && !problem.fit_walls && !equation.coupling &&
         std::all_of(all.begin(), all.end(), [&](const Component& one) {
           return !one.dispersion && std::abs(*one.alpha - *traits.power * equation.grid.dimension()) < 1e-6;
         });
}

/// 1, but for the outer tenth of each axis.
double window(const Grid& grid, const MultiIndex& j) {
  double value = 1;
  for (int a = 0; a < grid.dimension(); ++a) {
    const double share = grid.axis(a).cells_to(j[a]) / grid.axis(a).cells();
    value *= std::pow(std::sin(pi / 2 * std::min(1.0, 10 * std::min(share, 1 - share))), 4);
  }
  return value;
}

/// visit(position in the stack, multi-index)
template <class Visit>
void for_each_entry(const Equation& equation, const Visit& visit) {
  for (std::size_t c = 0; c < equation.components.size(); ++c)
    equation.grid.for_each_point(
        [&](Index local, const MultiIndex& j) { visit(c * equation.grid.local_points() + local, j); });
}

Field derivative(Equation& equation, const Field& u, int a) {
  constexpr double by = 0.01;
  Field ahead = u, behind = u;
  Point cells{};
  cells[a] = by;
  translate(equation, ahead, cells);
  cells[a] = -by;
  translate(equation, behind, cells);
  const bool fades = !equation.grid.periodic() && !equation.problem.shape;
  for_each_entry(equation, [&](Index k, const MultiIndex& j) {
    ahead[k] =
        (ahead[k] - behind[k]) * ((fades ? window(equation.grid, j) : 1) / (2 * by * equation.grid.axis(a).spacing()));
  });
  return ahead;
}

}  // namespace

void translate(Equation& equation, Field& u, const Point& cells) {
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    Complex* const own = u.data() + c * equation.grid.local_points();
    equation.laplacian().transform().shift(own, own, cells);
    equation.laplacian().confine(own);
  }
}

std::vector<Field> symmetry_generators(Equation& equation, const Field& u) {
  const Grid& grid = equation.grid;
  std::array<double, 2> masses{};
  for_each_entry(equation, [&](Index k, const MultiIndex& j) {
    masses[0] += std::norm(u[k]);
    masses[1] += std::norm(u[k]) * (1 - window(grid, j));
  });
  reduce(grid.comm(), masses, MPI_SUM);
  const bool clear_of_box = equation.problem.shape || masses[1] < 1e-3 * masses[0];
  std::vector<Field> generators, gradient;
  const auto add = [&](Field change, double length) {
    const double square =
        global_sum(grid.comm(), dot(2 * static_cast<Index>(u.size()), parts(change.data()), parts(change.data())));
    if (square * length * length > 1e-3 * masses[0]) generators.push_back(std::move(change));
  };
  for (int b = 0; b < grid.dimension(); ++b) {
    gradient.push_back(derivative(equation, u, b));
    if (may_shift(equation, b)) add(gradient[b], grid.axis(b).upper - grid.axis(b).lower);
    for (int a = 0; a < b && clear_of_box; ++a) {
      if (!may_turn(equation, a, b)) continue;
      Field turn(u.size());
      for_each_entry(equation, [&](Index k, const MultiIndex& j) {
        const Point x = grid.point(j);
        turn[k] = x[a] * gradient[b][k] - x[b] * gradient[a][k];
      });
      add(std::move(turn), 1);
    }
  }
  if (!clear_of_box || !may_stretch(equation)) return generators;
  const Point centre = centre_of(equation, u);
  Field stretch(u.size());
  for_each_entry(equation, [&](Index k, const MultiIndex& j) {
    for (int a = 0; a < grid.dimension(); ++a)
      stretch[k] += u[k] / 2.0 + (grid.point(j)[a] - centre[a]) * gradient[a][k];
  });
  add(std::move(stretch), 1);
  return generators;
}

Point centre_of(const Equation& equation, const Field& u) {
  const Grid& grid = equation.grid;
  std::array<Complex, 3> moments{};  // the mass and its first moment, or round a periodic axis its first harmonic
  for_each_entry(equation, [&](Index k, const MultiIndex& j) {
    for (int a = 0; a < grid.dimension(); ++a) {
      const double cells = grid.axis(a).cells_to(j[a]);
      moments[a] += std::norm(u[k]) *
                    (grid.periodic() ? std::polar(1.0, 2 * pi * cells / grid.axis(a).cells()) : Complex(1, cells));
    }
  });
  reduce(grid.comm(), moments, MPI_SUM);
  Point centre{};
  for (int a = 0; a < grid.dimension(); ++a) {
    const Axis& axis = grid.axis(a);
    const double cells = axis.periodic ? std::fmod(1 + std::arg(moments[a]) / (2 * pi), 1) * axis.cells()
                                       : moments[a].imag() / moments[a].real();
    centre[a] = axis.lower + cells * axis.spacing();
  }
  return centre;
}

Point way_to_rest(const Equation& equation, const Field& u) {
  Point way = centre_of(equation, u);
  for (int a = 0; a < equation.grid.dimension(); ++a) {
    const Axis& axis = equation.grid.axis(a);
    const double cells = (way[a] - axis.lower) / axis.spacing();
    const double by = cells - (axis.periodic ? std::round(cells) : axis.cells() / 2);
    way[a] = std::abs(by) > 1e-4 && may_shift(equation, a) ? by : 0;
  }
  return way;
}

}  // namespace fnls
