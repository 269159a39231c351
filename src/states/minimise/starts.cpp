#include "states/minimise/starts.hpp"

#include <numeric>
#include <random>

#include "equation/coupling.hpp"
#include "states/minimise/vortices.hpp"

namespace fnls {
namespace {

constexpr double disturbance = 0.02;
constexpr std::size_t most_wells_apart = 3;  // over which the components are dealt in every way

double along(const Point& direction, const Point& x) {
  return std::inner_product(direction.begin(), direction.end(), x.begin(), 0.0);
}

/// Deals the total density to the components, with these amplitudes.
void deal(const std::vector<Complex>& amplitudes, Level& level) {
  for (std::size_t j = 0; j < level[0].u.size(); ++j) {
    double density = 0;
    for (const ComponentState& component : level) density += std::norm(component.u[j]);
    for (std::size_t c = 0; c < level.size(); ++c) level[c].u[j] = amplitudes[c] * std::sqrt(density);
  }
}

/// The eigenvector of the coupling that has the least energy within each group, by the power method.
std::vector<Complex> lowest_mode(const Equation& equation) {
  constexpr int steps = 500;  // enough for a chain of sixteen
  const std::size_t components = equation.components.size();
  const CouplingMatrix kappa(equation.problem, components);
  std::vector<Complex> mode(components);
  for (std::size_t c = 0; c < components; ++c) mode[c] = 1 / std::sqrt(c + 1.0);
  for (int step = 0; step < steps && kappa.norm() > 0; ++step) {
    std::vector<Complex> next = mode;
    std::vector<double> squares(equation.phases.count());
    for (std::size_t k = 0; k < components; ++k) {
      for (std::size_t l = 0; l < components; ++l) next[k] += kappa(k, l) / (2 * kappa.norm()) * mode[l];
      squares[equation.phases.group_of(k)] += std::norm(next[k]);
    }
    for (std::size_t k = 0; k < components; ++k) mode[k] = next[k] / std::sqrt(squares[equation.phases.group_of(k)]);
  }
  return mode;
}

}  // namespace

Starts::Starts(Equation& equation, const StateGoal& goal, const Traits& traits)
    : equation_(equation), goal_(goal), traits_(traits) {
  for (std::size_t c = 0; c < std::max<std::size_t>(equation.problem.components.size(), 1); ++c) {
    Reals& haze = haze_.emplace_back(landscape(equation, c, Equation::Terms::linear));
    const double norm = equation.laplacian(c).norm();
    for (double& value : haze) value = norm / (norm + value);
    const double mass = global_sum(equation.comm(), dot(equation.grid.local_points(), haze.data(), haze.data()));
    for (double& value : haze) value /= std::sqrt(mass * equation.grid.cell());
  }
  if (goal.guessed) return;
  const std::size_t components = equation.components.size();
  add_phases();
  if (traits.attracts && !traits.uniform) add_wells();
  // Unless its mass is held, one component may do best with all the density to itself.
  const bool rivals_within_groups = traits.attracts || traits.immiscible;
  const bool rivals_between_groups = goal.mass.empty() && traits.immiscible && !traits.self_bound;
  for (std::size_t c = 0; c < components; ++c) {
    const bool has_rivals = rivals_between_groups || (rivals_within_groups && !equation.phases.is_alone(c));
    if (!has_rivals) continue;
    std::vector<Complex> alone(components);
    for (std::size_t k = 0; k < components; ++k) {
      const bool rival = rivals_between_groups || equation.phases.group_of(k) == equation.phases.group_of(c);
      alone[k] = k == c || !rival ? 1 : 0;
    }
    add([alone](Level& fields) { deal(alone, fields); });
  }
  if (traits.immiscible && (traits.sign <= 0 || !traits.uniform)) add_separations();
  for (std::size_t k = 0; equation.problem.rotation != 0 && traits.repels && k < vortex_starts; ++k)
    starts_.emplace_back([this, k](Level& fields) { return imprint_vortices(equation_, k, fields); });
}

void Starts::add(const std::function<void(Level&)>& start) {
  starts_.emplace_back([start](Level& fields) {
    start(fields);
    return true;
  });
}

void Starts::add_phases() {
  const Grid& grid = equation_.grid;
  if (equation_.mixes()) add([mode = lowest_mode(equation_)](Level& fields) { deal(mode, fields); });
  std::vector<Point> waves;
  for (std::size_t c = 0; c < equation_.components.size(); ++c) {
    Point& k = waves.emplace_back(equation_.lowest_wave(c).wavenumber);
    for (int a = 0; grid.periodic() && a < grid.dimension(); ++a)
      k[a] -= std::remainder(k[a], 2 * pi / (grid.axis(a).upper - grid.axis(a).lower));
  }
  if (std::all_of(waves.begin(), waves.end(), [](const Point& k) { return k == Point{}; })) return;
  // A running wave, and standing ones that are even and odd about the state's centre.
  for (const double backwards : {0, 1, -1}) {
    add([this, waves, backwards](Level& fields) {
      const Record best = Diagnostics(equation_).measure(fields);
      for (std::size_t c = 0; c < fields.size(); ++c) {
        equation_.grid.for_each_point([&](Index j, const MultiIndex& index) {
          const double phase =
              along(waves[c], equation_.grid.point(index)) - along(waves[c], best.of[c].centre_of_mass);
          Complex& u = fields[c].u[j];
          u = std::abs(u) * (std::polar(1.0, phase) + (waves[c] == Point{} ? 0 : backwards) * std::polar(1.0, -phase));
        });
      }
    });
  }
}

std::vector<Well> Starts::wells_of(std::size_t c) const {
  std::vector<Well> wells;
  for (const Equation::Terms terms : {Equation::Terms::linear, Equation::Terms::nonlinear}) {
    const bool by_potential = component_of(equation_.problem, c).potential || !traits_.patterned ||
                              equation_.laplacian(c).medium_and_shape() != nullptr;
    if (terms == Equation::Terms::linear ? !by_potential : !traits_.patterned) continue;
    const std::vector<Well> found = find_wells(equation_, c, landscape(equation_, c, terms));
    wells.insert(wells.end(), found.begin(), found.end());
  }
  return wells;
}

void Starts::add_wells() {
  const std::size_t components = equation_.components.size();
  std::vector<Well> wells = wells_of(0), own{wells[0]};
  for (std::size_t c = 1; c < equation_.problem.components.size(); ++c) {
    const Well& best = own.emplace_back(wells_of(c)[0]);
    const auto is_same = [&](const Well& known) { return distance(known.centre, best.centre) < best.width; };
    if (std::none_of(wells.begin(), wells.end(), is_same)) wells.push_back(best);
  }
  if (own.size() > 1) add([this, own](Level& fields) { gather(own, fields); });
  for (std::size_t i = 0; i < wells.size(); ++i) {
    for (std::size_t k = 0; k < wells.size(); ++k) {
      if (k != i && (components == 1 || std::max(i, k) >= most_wells_apart)) continue;
      std::vector<Well> homes(components, wells[k]);
      homes[0] = wells[i];
      add([this, homes](Level& fields) { gather(homes, fields); });
    }
  }
}

void Starts::add_separations() {
  const std::vector<Well> wells = wells_of(0);
  std::vector<std::function<double(const Point&)>> orders;
  const int dimension = equation_.grid.dimension();
  orders.reserve(dimension + 1 + wells.size());
  for (int a = 0; a < dimension; ++a) orders.emplace_back([a](const Point& x) { return x[a]; });
  if (dimension > 1) orders.emplace_back([](const Point& x) { return along({1, 1, 1}, x); });
  for (const Well& well : wells) orders.emplace_back([well](const Point& x) { return distance(x, well.centre); });
  for (const auto& order : orders) {
    for (const double sign : {1, -1}) {
      add([this, order, sign](Level& fields) { separate([&](const Point& x) { return sign * order(x); }, fields); });
    }
  }
}

void Starts::gather(const std::vector<Well>& homes, Level& level) const {
  const Record best = Diagnostics(equation_).measure(level);
  for (std::size_t c = 0; c < level.size(); ++c) {
    // A strong attraction makes a state narrower than its well would; but a collapsed one is no guide.
    const Point& widths = best.of[c].width;
    const double width =
        std::min(homes[c].width, std::max({widths[0], widths[1], widths[2], 2 * equation_.grid.axis(0).spacing()}));
    level[c].u = equation_.grid.sample([&](const Point& x) {
      return std::exp(-std::min(std::pow(distance(x, homes[c].centre) / width, 2) / 4, 99.0));
    });
  }
}

void Starts::separate(const std::function<double(const Point&)>& order, Level& level) const {
  const Grid& grid = equation_.grid;
  Reals density(grid.local_points()), place(density.size());
  std::array<double, 3> moments{};
  grid.for_each_point([&](Index j, const MultiIndex& index) {
    for (const ComponentState& component : level) density[j] += std::norm(component.u[j]);
    place[j] = order(grid.point(index));
    for (int power = 0; power < 3; ++power) moments[power] += density[j] * std::pow(place[j], power);
  });
  reduce(grid.comm(), moments, MPI_SUM);
  const double mean = moments[1] / moments[0];
  const double spread = std::sqrt(std::max(moments[2] / moments[0] - mean * mean, 0.0)) + grid.axis(0).spacing();
  const auto share_below = [&](double border, std::size_t j) {
    const double s = 8 * (border - place[j]) / spread;
    return (1 + s / std::sqrt(1 + s * s)) / 2;
  };

  std::vector<double> masses(level.size(), 1);
  for (std::size_t c = 0; !goal_.mass.empty() && c < level.size(); ++c)
    masses[c] = goal_.mass[equation_.phases.group_of(c)];
  std::partial_sum(masses.begin(), masses.end(), masses.begin());
  double last_border = -huge;
  for (std::size_t c = 0; c < level.size(); ++c) {
    double border = c + 1 < level.size() ? mean : huge;
    for (int halvings = 0; border < huge && halvings < 10; ++halvings) {
      double below = 0;
      for (std::size_t j = 0; j < density.size(); ++j) below += density[j] * share_below(border, j);
      const bool short_of_mass = global_sum(grid.comm(), below) / moments[0] < masses[c] / masses.back();
      border += std::ldexp(short_of_mass ? spread : -spread, 1 - halvings);
    }
    for (std::size_t j = 0; j < density.size(); ++j)
      level[c].u[j] = std::sqrt(density[j] * std::abs(share_below(border, j) - share_below(last_border, j)));
    last_border = border;
  }
}

void Starts::disturb(Level& level) const {
  const Grid& grid = equation_.grid;
  const Record record = Diagnostics(equation_).measure(level);
  std::mt19937 generator;  // NOLINT(cert-msc32-c,cert-msc51-cpp): every rank and every run must draw the same
  const auto random = [&] { return std::ldexp(static_cast<double>(generator()), -31) - 1; };
  for (std::size_t c = 0; c < level.size(); ++c) {
    std::array<std::pair<Point, double>, 5> waves{};  // their wavenumbers and phases
    for (auto& [k, phase] : waves) {
      for (int a = 0; a < grid.dimension(); ++a) k[a] = 2 * random() / (record.of[c].width[a] + grid.axis(a).spacing());
      phase = pi * random();
    }
    grid.for_each_point([&](Index j, const MultiIndex& index) {
      Complex factor = 1;
      for (const auto& [k, phase] : waves) factor += std::polar(disturbance / 2, along(k, grid.point(index)) + phase);
      Complex& u = level[c].u[j];
      u = goal_.guessed || !traits_.positive ? u * factor : std::abs(u) * factor.real();
    });
  }
  add_haze(level);
}

void Starts::add_haze(Level& level) const {
  const Record record = Diagnostics(equation_).measure(level);
  for (std::size_t c = 0; c < level.size(); ++c) {
    // It may revive a component that has died out.
    double mass = 0;
    for (std::size_t k = 0; k < level.size(); ++k) {
      if (goal_.mass.empty() || equation_.phases.group_of(k) == equation_.phases.group_of(c)) mass += record.of[k].mass;
    }
    const Complex height = std::polar(disturbance / 2 * std::sqrt(mass), goal_.guessed ? 1.0 : 0.0);
    const Reals& haze = haze_[c % haze_.size()];
    for (std::size_t j = 0; j < haze.size(); ++j) level[c].u[j] += height * haze[j];
  }
}

}  // namespace fnls
