#include "states/minimise/search_line.hpp"

#include <numeric>

#include "support/errors.hpp"

namespace fnls {
namespace {

double value(const std::array<double, 3>& p, double theta) { return p[0] + theta * (p[1] + theta * p[2]); }
double derivative(const std::array<double, 3>& p, double theta) { return p[1] + 2 * theta * p[2]; }

/// Σ w Re(ā b)
FNLS_VECTORISED double weighted_dot(Index n, const double* w, const double* a, const double* b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index j = 0; j < n; ++j) sum += w[j] * (a[2 * j] * b[2 * j] + a[2 * j + 1] * b[2 * j + 1]);
  return sum;
}

}  // namespace

SearchLine::SearchLine(Equation& equation, const Constraint& constraint, const Level& level, const Level& direction,
                       Level& trial, double tolerance)
    : equation_(equation),
      constraint_(constraint),
      level_(level),
      direction_(direction),
      trial_(trial),
      tolerance_(tolerance),
      densities_(equation.make_densities()),
      mass_(level.size()),
      linear_(level.size()),
      scaling_(constraint.groups) {
  if (equation.has_field_terms(Equation::Terms::nonlinear))
    sources_.assign(level.size(), Field(equation.grid.local_points()));
  in_stretches(equation.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    const auto integral = [&](const Field& a, const Field& b) {
      return equation.grid.cell() * dot(2 * count, parts(&a[first]), parts(&b[first]));
    };
    for (std::size_t c = 0; c < level.size(); ++c) {
      const ComponentState &u = level[c], &d = direction[c];
      const Quadratic mass{integral(u.u, u.u), 2 * integral(d.u, u.u), integral(d.u, d.u)};
      const Quadratic linear{integral(u.u, u.product), 2 * integral(d.u, u.product), integral(d.u, d.product)};
      for (int i = 0; i < 3; ++i) {
        mass_[c][i] += mass[i];
        linear_[c][i] += linear[i] - constraint.mu[c] * mass[i];
      }
    }
  });
  reduce(equation.comm(), mass_, MPI_SUM);
  reduce(equation.comm(), linear_, MPI_SUM);
}

std::vector<double> SearchLine::group_masses(double theta) const {
  std::vector<double> masses(constraint_.groups);
  for (std::size_t c = 0; c < mass_.size(); ++c)
    masses[constraint_.group(c)] += constraint_.charge[c] * value(mass_[c], theta);
  return masses;
}

std::vector<double> SearchLine::squares_for_mass(double theta) const {
  std::vector<double> squares = group_masses(theta);
  for (std::size_t g = 0; g < squares.size(); ++g) squares[g] = constraint_.mass[g] / squares[g];
  return squares;
}

SearchLine::Place SearchLine::evaluate(double theta, const std::vector<double>& squares) {
  const std::size_t n = level_.size();
  const Index points = equation_.grid.local_points();
  const auto factor = [&](std::size_t c) { return std::sqrt(squares[constraint_.group(c)]); };
  for (std::size_t c = 0; c < n; ++c) {
    set_sum(2 * points, factor(c), parts(level_[c].u.data()), factor(c) * theta, parts(direction_[c].u.data()),
            parts(trial_[c].u.data()));
  }
  equation_.respond(trial_);
  std::vector<std::array<double, 2>> sums(n);
  LocalTerm w;
  in_stretches(points, Densities::longest, [&](Index first, Index count) {
    densities_.read(trial_, trial_, first, count);
    for (std::size_t c = 0; c < n; ++c) {
      equation_.evaluate_real(c, densities_, w);
      sums[c][0] += dot(count, w.real.data(), densities_.own(c));
      sums[c][1] += weighted_dot(count, w.real.data(), parts(&trial_[c].u[first]), parts(&direction_[c].u[first]));
    }
  });
  for (Field& source : sources_) std::fill(source.begin(), source.end(), 0.0);
  equation_.add_field_terms(trial_, 1, targets_of(sources_), Equation::Terms::nonlinear);
  for (std::size_t c = 0; c < sources_.size(); ++c) {
    sums[c][0] += dot(2 * points, parts(trial_[c].u.data()), parts(sources_[c].data()));
    sums[c][1] += dot(2 * points, parts(direction_[c].u.data()), parts(sources_[c].data()));
  }
  equation_.require_values();
  reduce(equation_.comm(), sums, MPI_SUM);

  Place place{theta, squares, std::vector<double>(squares.size()), std::vector<double>(n)};
  const std::vector<double> masses = group_masses(theta);
  for (std::size_t c = 0; c < n; ++c) {
    const std::size_t g = constraint_.group(c);
    place.local[c] = equation_.grid.cell() * sums[c][0] / squares[g];
    place.excess[g] += (value(linear_[c], theta) + place.local[c]) / masses[g];
  }
  for (std::size_t c = 0; c < n; ++c) {
    const std::size_t g = constraint_.group(c);
    place.slope += squares[g] * (derivative(linear_[c], theta) -
                                 place.excess[g] * constraint_.charge[c] * derivative(mass_[c], theta)) +
                   2 * factor(c) * equation_.grid.cell() * sums[c][1];
  }
  return place;
}

std::optional<SearchLine::Place> SearchLine::try_at(double theta, const std::vector<double>& squares) try {
  Place place = evaluate(theta, squares);
  return std::isfinite(place.slope) ? std::optional(std::move(place)) : std::nullopt;
} catch (const Error&) {
  return std::nullopt;
}

/// On the Nehari manifold it starts from `squares`, and does not follow the solution past a fold.
std::optional<SearchLine::Place> SearchLine::scaled(double theta, std::vector<double> squares) {
  if (constraint_.holds_mass()) return try_at(theta, squares_for_mass(theta));
  const std::size_t groups = constraint_.groups;
  const std::vector<double> masses = group_masses(theta);
  Broyden solver = scaling_;
  solver.forget_values();
  for (std::size_t k = 0; k < 20 + groups; ++k) {
    std::optional<Place> place = try_at(theta, squares);
    if (!place) break;
    const Broyden before = solver;
    solver.advance(squares, place->excess, 1e-4);
    bool settled = solver.steps() > groups, folded = false;
    for (std::size_t g = 0; g < groups; ++g) {
      const double rounding = 1e-13 * std::abs(place->local[g] / masses[g]);
      settled &= std::abs(place->excess[g]) <= tolerance_ + rounding;
      folded |= before.steps() > groups && before.slope(g) * solver.slope(g) < 0;
    }
    if (folded) break;
    if (!settled) continue;
    scaling_ = solver;
    place->squares = squares;  // the last correction comes free
    return place;
  }
  return std::nullopt;
}

/// Raises all groups together from next to no mass, until their excess changes its sign.
std::optional<std::vector<double>> SearchLine::first_crossing() {
  const std::vector<double> masses = group_masses(0);
  const auto squares = [&](double octave) { return each(masses, [&](double m) { return std::exp2(octave) / m; }); };
  const auto sign_at = [&](double octave) {
    const std::optional<Place> place = try_at(0, squares(octave));
    return !place ? 0 : std::accumulate(place->excess.begin(), place->excess.end(), 0.0) > 0 ? 1 : -1;
  };
  double low = -128;
  const int first = sign_at(low);
  for (double high = low; first != 0 && high < 128; low = high) {
    high += high < -16 ? 16 : high < 24 ? 2 : 8;
    if (sign_at(high) == first) continue;
    while (high - low > 0.3) (sign_at((low + high) / 2) == first ? low : high) = (low + high) / 2;
    return squares(low);
  }
  return std::nullopt;
}

std::optional<SearchLine::Place> SearchLine::origin(bool smallest) {
  const auto start =
      smallest && !constraint_.holds_mass() ? first_crossing() : std::vector<double>(constraint_.groups, 1);
  return start ? scaled(0, *start) : std::nullopt;
}

// The search is on the slope, which keeps its digits long after the functional's value has stopped changing. It takes
// secants, and bisects when they leave the bracket.
SearchLine::Place SearchLine::minimum() {
  double of_field = 0, of_direction = 0;
  for (const Quadratic& part : mass_)
    std::tie(of_field, of_direction) = std::pair(of_field + part[0], of_direction + part[2]);
  const double longest = 0.5 * std::sqrt(of_field / of_direction);
  const std::optional<Place> start = origin(false);
  blocked_ = !start;
  if (!start) return evaluate(0, std::vector<double>(constraint_.groups, 1));
  if (!std::isfinite(longest) || start->slope >= 0) return *start;
  Place low = *start, last = low;
  double high = INFINITY, theta = std::min(1.0, longest);
  for (int k = 0; k < 16 && high > 1.01 * low.theta; ++k) {
    double secant = NAN;
    if (const std::optional<Place> place = scaled(theta, low.squares); !place) {
      std::tie(high, blocked_) = std::pair(theta, true);
    } else if (std::abs(place->slope) <= -1e-3 * start->slope || (place->slope < 0 && theta == longest)) {
      blocked_ = false;
      return *place;
    } else {
      secant = theta - place->slope * (theta - last.theta) / (place->slope - last.slope);
      last = *place;
      if (last.slope < 0) low = last;
      if (last.slope > 0) std::tie(high, blocked_) = std::pair(theta, false);
    }
    const bool inside = low.theta < secant && secant < high;
    theta = std::min(longest, inside ? secant : std::isfinite(high) ? (low.theta + high) / 2 : 4 * theta);
  }
  return low;
}

}  // namespace fnls
