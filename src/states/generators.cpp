#include "states/generators.hpp"

#include "states/linearisation.hpp"

namespace fnls {
namespace {

/// The fields of a stack with their responses, on which the equation's symmetries are tested.
Level level_with_responses(Equation& equation, const Field& u) {
  Level level = unstacked(equation, u);
  equation.respond(level);
  return level;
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
  const Level level = level_with_responses(equation, u);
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
    if (equation.commutes_with(Motion::shift(b), level)) add(gradient[b], grid.axis(b).upper - grid.axis(b).lower);
    for (int a = 0; a < b && clear_of_box; ++a) {
      if (!equation.commutes_with(Motion::turn(a, b), level)) continue;
      Field turn(u.size());
      for_each_entry(equation, [&](Index k, const MultiIndex& j) {
        const Point x = grid.point(j);
        turn[k] = x[a] * gradient[b][k] - x[b] * gradient[a][k];
      });
      add(std::move(turn), 1);
    }
  }
  if (!clear_of_box || !equation.is_scale_invariant()) return generators;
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

Point way_to_rest(Equation& equation, const Field& u) {
  const Level level = level_with_responses(equation, u);
  Point way = centre_of(equation, u);
  for (int a = 0; a < equation.grid.dimension(); ++a) {
    const Axis& axis = equation.grid.axis(a);
    const double cells = (way[a] - axis.lower) / axis.spacing();
    const double by = cells - (axis.periodic ? std::round(cells) : axis.cells() / 2);
    way[a] = std::abs(by) > 1e-4 && equation.commutes_with(Motion::shift(a), level) ? by : 0;
  }
  return way;
}

}  // namespace fnls
