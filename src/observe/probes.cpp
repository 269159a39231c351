#include "observe/probes.hpp"

#include "equation/potential.hpp"
#include "grid/point_gather.hpp"
#include "support/errors.hpp"
#include "support/hash.hpp"

namespace fnls {
namespace {

constexpr double golden = 0.6180339887498949;

/// In [0, 1), and as good as random.
double chance(Index a, Index b) { return std::ldexp(static_cast<double>(mixed(a, b) >> 11U), -53); }

/// Gauss's rule of two points on each of `panels` parts of (0, 1): the mean, and the last value less the first.
template <class Function>
std::pair<Complex, Complex> gauss_mean(const Function& f, int panels) {
  Complex sum, first, last;
  for (int k = 0; k < 2 * panels; ++k) {
    sum += last = f((k + 0.5 + (k % 2 == 0 ? -1 : 1) * (1 / std::sqrt(3.0) - 0.5)) / (2 * panels));
    if (k == 0) first = last;
  }
  return {sum / (2.0 * panels), last - first};
}

double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

Grid shifted(const Grid& grid, const Point& cells) {
  std::vector<Axis> axes = grid.axes();
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const double shift = cells[a] * axes[a].spacing();
    axes[a].lower += shift;
    axes[a].upper += shift;
  }
  return {grid.comm(), axes};
}

/// In cells from a point: first `samples` places within its own cell, and then it and three neighbours.
double offset_of(int k, int samples, double phase) { return k < samples ? (k + phase) / (2 * samples) : k - samples; }

/// Along a line through a point, it compares the cell's mean with those of the polynomials through 1, 3, 5 and 7
/// points. The best of them counts, so that neither a smooth term nor a jump next door does. even_part(k, offset) is
/// the mean of the term at that offset to either side.
template <class EvenPart>
double unseen_along(const Equation& equation, int samples, double phase, const EvenPart& even_part) {
  Complex mean;
  std::array<double, 4> basis{};  // the means of Newton's polynomials in the square of the offset
  for (int k = 0; k < samples; ++k) {
    const double offset = offset_of(k, samples, phase);
    mean += even_part(k, offset) / static_cast<double>(samples);
    double product = 1.0 / samples;
    for (int m = 0; m < 4; product *= offset * offset - m * m, ++m) basis[m] += product;
  }
  std::array<Complex, 4> differences;
  double least = INFINITY;
  for (int m = 0; m < 4; ++m) {
    differences[m] = even_part(samples + m, m);
    for (int k = 0; k < m; ++k) differences[m] = (differences[m] - differences[k]) / static_cast<double>(m * m - k * k);
    mean -= differences[m] * basis[m];
    least = std::fmin(least, std::abs(mean));
  }
  double kinetic = 0;
  for (const Laplacian& laplacian : equation.laplacians) kinetic = std::max(kinetic, std::abs(laplacian.diagonal()));
  return finite_or_zero(least / (1 + least / kinetic));  // a higher wall keeps no more out
}

/// Collective. What the grid misses of a tabulated potential, in those of these cells that have three neighbours to
/// each side. It misses nothing of a table that lies on its own points.
std::vector<std::pair<Index, double>> unseen_in_table(const Equation& equation, const std::vector<MultiIndex>& cells,
                                                      int samples) try {
  const Grid& grid = equation.grid;
  const Component first = component_of(equation.problem, 0);  // a table serves all components
  const auto* potential = first.potential.target<GridPotential>();
  if (potential == nullptr || !potential->tabulated || !potential->tabulated(grid).second) return {};
  std::vector<Axis> axes = grid.axes();
  MultiIndex margin{};
  for (int a = 0; a < grid.dimension(); ++a) {
    const Axis& axis = grid.axis(a);
    margin[a] = axis.points > 6 ? 3 : 0;
    axes[a] = {axis.points - 2 * margin[a], axis.coordinate(margin[a] - 1), axis.coordinate(axis.points - margin[a])};
  }
  const Grid inner(grid.comm(), axes);
  std::vector<std::pair<Index, double>> unseen;
  std::vector<Index> wanted;
  for (MultiIndex j : cells) {
    const Index local = grid.locate(grid.natural(j)).local;
    bool inside = true;
    for (int a = 0; a < grid.dimension(); ++a) inside &= (j[a] -= margin[a]) >= 0 && j[a] < axes[a].points;
    if (!inside) continue;
    unseen.emplace_back(local, 0);
    wanted.push_back(inner.natural(j));
  }
  const PointGather points(inner, wanted);
  std::vector<Field> even_parts(samples + 4, Field(wanted.size()));
  Field values(wanted.size());
  for (int k = 0; k < samples + 4; ++k) {
    for (const double side : {1.0, -1.0}) {
      Point shift{1, -0.75, golden};
      for (int a = 0; a < 3; ++a) shift[a] *= margin[a] > 0 ? side * offset_of(k, samples, golden) : 0;
      points.gather(potential->tabulated(shifted(inner, shift)).first.data(), values.data());
      for (std::size_t p = 0; p < values.size(); ++p) even_parts[k][p] += values[p] / 2.0;
    }
  }
  for (std::size_t p = 0; p < unseen.size(); ++p)
    unseen[p].second =
        unseen_along(equation, samples, golden, [&](int k, double /*offset*/) { return even_parts[k][p]; });
  return unseen;
} catch (const Error&) {
  return {};
}

}  // namespace

double unseen_in_initial_data(Equation& equation, const Level& level, const InitialFields& initial) {
  const Point cells{golden, 0.7548776662466927, 0.5698402909980532};  // no carrier's alias agrees with it there
  std::vector<Field> between;
  try {
    between = initial(shifted(equation.grid, cells));
  } catch (const Error&) {
    return 0;
  }
  Field interpolant(equation.grid.local_points());
  double worst = 0;
  for (std::size_t c = 0; c < level.size(); ++c) {
    equation.laplacian().transform().shift(level[c].u.data(), interpolant.data(), cells);
    std::array<double, 2> squares{};
    for (std::size_t j = 0; j < interpolant.size(); ++j) {
      squares[0] += std::norm(between[c][j] - interpolant[j]);
      squares[1] += std::norm(between[c][j]) + std::norm(interpolant[j]);
    }
    reduce(equation.comm(), squares, MPI_SUM);
    worst = std::max(worst, finite_or_zero(std::sqrt(ratio(squares[0], squares[1]))));
  }
  return worst;
}

TermProbe::TermProbe(const Equation& equation, double density)
    : equation_(equation), profiles_(profiles_of(equation.problem, density)) {
  bool steady = false;
  for (const Profile& profile : profiles_) (profile.steady ? steady : moving_) = true;
  if (!steady && !has(equation.problem, &Component::potential)) return;
  // A small grid is searched closely. In a large one a feature crosses many cells, so some of them will do.
  const auto points = static_cast<double>(equation.grid.points());
  const double share = std::clamp((equation.grid.dimension() == 1 ? 65536 : 8192) / points, 0.125, 1.0);
  const int samples = static_cast<int>(std::clamp(16384 / points, 1.0, 32.0));
  const auto note = [&](Index local, double unseen) {
    if (unseen * equation.problem.dt > 1e-9) rough_cells_.emplace_back(local, unseen / share);
  };
  std::vector<MultiIndex> cells;
  equation.grid.for_each_point([&](Index local, const MultiIndex& j) {
    if (chance(equation.grid.natural(j), 0) >= share) return;
    cells.push_back(j);
    if (steady) note(local, unseen_in_cell(true, j, 0, samples));
  });
  for (const auto& [local, unseen] : unseen_in_table(equation, cells, std::min(samples, 8))) note(local, unseen);
  rough_ = on_any_rank(equation.comm(), !rough_cells_.empty());
}

Complex TermProbe::value(bool steady, const Point& x, double t) const try {
  Complex sum;
  for (const Profile& profile : profiles_) sum += profile.steady == steady ? profile.value(x, t) : 0.0;
  return sum;
} catch (const Error&) {
  return NAN;
}

// A diagonal crosses features on any axis.
double TermProbe::unseen_in_cell(bool steady, const MultiIndex& j, double t, int samples) const {
  const Grid& grid = equation_.grid;
  const Index natural = grid.natural(j);
  const auto even_part = [&](double cells) {
    Point ahead = grid.point(j), behind = ahead;
    for (int a = 0; a < grid.dimension(); ++a) {
      const double step = (chance(natural, a + 1) < 0.5 ? cells : -cells) * grid.axis(a).spacing();
      ahead[a] += step;
      behind[a] -= step;
    }
    return cells == 0 ? value(steady, ahead, t) : (value(steady, ahead, t) + value(steady, behind, t)) / 2.0;
  };
  return unseen_along(equation_, samples, chance(natural, 4),
                      [&](int /*k*/, double cells) { return even_part(cells); });
}

double TermProbe::unseen_if_steady(const Level& level, const Record& record) const {
  double worst = 0;
  for (std::size_t c = 0; rough_ && c < level.size(); ++c) {
    double sum = 0;
    for (const auto& [local, unseen] : rough_cells_) sum += unseen * std::norm(level[c].u[local]);
    worst = std::max(worst, ratio(equation_.grid.cell() * global_sum(equation_.comm(), sum), record.of[c].mass));
  }
  return worst;
}

double TermProbe::unseen_if_moving(const Level& level, const Record& record) const {
  if (!moving_) return 0;
  const Grid& grid = equation_.grid;
  const double cells = std::max(48.0, static_cast<double>(grid.points()) / 32);
  const Index seed = std::llround(record.t / record.dt);
  double sum = 0;
  grid.for_each_point([&](Index local, const MultiIndex& j) {
    double share = 0;  // of the mass
    for (std::size_t c = 0; c < level.size(); ++c)
      share = std::max(share, ratio(grid.cell() * std::norm(level[c].u[local]), record.of[c].mass));
    const double likelihood = std::min(1.0, cells * share);
    if (chance(grid.natural(j), seed) < likelihood) sum += unseen_in_cell(false, j, record.t, 2) * share / likelihood;
  });
  return global_sum(grid.comm(), sum);
}

// Each place has a rule of its own, so together they leave only short gaps in time.
TermProbe::StepFinding TermProbe::probe_step(Index step, const Record& record) const {
  StepFinding finding;
  if (!moving_) return finding;
  const Grid& grid = equation_.grid;
  const double dt = record.dt;
  const int places = static_cast<int>(std::clamp(std::sqrt(static_cast<double>(grid.points()) / 96), 2.0, 16.0));
  double largest = 0;
  for (int p = 0; p < places; ++p) {
    const ComponentRecord& field = record.of[(p + step) % record.of.size()];
    Point x{};
    for (int a = 0; a < grid.dimension(); ++a) {
      const double widths = ((p + a) % 2 == 0 ? 1 : -1) * (0.4 + 1.1 * chance(step, 3 * p + a));
      x[a] = std::clamp(field.centre_of_mass[a] + widths * field.width[a], grid.axis(a).lower, grid.axis(a).upper);
    }
    const auto at = [&](double share) { return dt * value(false, x, record.t - (1 - share) * dt); };
    const auto [mean, rise] = gauss_mean(at, 1);
    const double unseen = finite_or_zero(std::abs(gauss_mean(at, 4 + p).first - mean));
    finding.unseen += unseen * unseen / places;
    finding.change = std::max(finding.change, finite_or_zero(std::sqrt(3.0) * std::abs(rise)));
    if (unseen > largest) std::tie(largest, finding.worst) = std::pair(unseen, x);
  }
  finding.unseen = std::sqrt(finding.unseen);
  return finding;
}

// Values held for 1/m of the step miss a function by its variation over 4m. That should be a twentieth of its spread,
// and turn the phase by a hundredth at most.
double TermProbe::parts_needed(const Record& record, const Point& x) const {
  std::array<Complex, 1024> values;
  const double share = 1.0 / values.size();
  Complex mean;
  for (std::size_t k = 0; k < values.size(); ++k)
    mean += share * (values[k] = value(false, x, record.t - (static_cast<double>(k) + 0.5) * share * record.dt));
  double variation = 0, spread = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    variation += k > 0 ? std::abs(values[k] - values[k - 1]) : 0;
    spread += share * std::abs(values[k] - mean);
  }
  return finite_or_zero(variation * std::max(5 * ratio(1, spread), 25 * record.dt));
}

}  // namespace fnls
