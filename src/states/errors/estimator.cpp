#include "states/errors/estimator.hpp"

#include "grid/point_gather.hpp"

namespace fnls {
namespace {

/// A defect does not act quite as a change of K does. Against exact solitons and levels, this factor covers that.
constexpr double margin = 2.5;
/// A field changes by at least this share of a relative change of K: its width does so by 1/α, or by 1/4 in a trap.
constexpr double least_response = 0.5;
/// On a grid of this many points, a state's response is found on every second point, if no more than the following
/// share of its mass is too fine for those.
constexpr Index points_worth_coarsening = 4096;
constexpr double tolerable_fine_share = 1e-3;
/// A mode that is orthogonal to its conjugate, as a vortex is, tells nothing of its condition. This bound then holds.
constexpr double worst_condition_of_level = 30;
/// A state's phase counts as flat if |∫u²| is at least this share of its mass.
constexpr double least_flatness = 0.9999;

bool can_be_coarsened(const Grid& grid) {
  constexpr Index fewest_points = 16;
  const auto suits = [](const Axis& axis) {
    return axis.points >= fewest_points && (!axis.periodic || axis.points % 2 == 0);
  };
  return grid.uniform() && grid.points() >= points_worth_coarsening &&
         std::all_of(grid.axes().begin(), grid.axes().end(), suits);
}

/// Returns the index of the first point that the coarse grid keeps.
Index first_kept(const Axis& axis) { return axis.periodic ? 0 : 1; }

Problem on_every_second_point(const Equation& equation) {
  Problem problem = equation.problem;
  problem.domain.clear();
  for (int a = 0; a < equation.grid.dimension(); ++a) {
    const Axis& axis = equation.grid.axis(a);
    problem.grid[a] = axis.points / 2;
    const Axis coarse{problem.grid[a], 0, 1, axis.periodic, axis.wall};
    const double lower = axis.coordinate(first_kept(axis)) - coarse.cells_to(0) * 2 * axis.spacing();
    problem.domain.push_back(lower);
    problem.domain.push_back(lower + coarse.cells() * 2 * axis.spacing());
  }
  return problem;
}

Field restricted(const Level& level, const Grid& fine, const Equation& coarse) {
  std::vector<Index> wanted;
  coarse.grid.for_each_point([&](Index /*local*/, MultiIndex j) {
    for (int a = 0; a < fine.dimension(); ++a) j[a] = 2 * j[a] + first_kept(fine.axis(a));
    wanted.push_back(fine.natural(j));
  });
  const PointGather points(fine, wanted);
  Field stack(level.size() * wanted.size());
  for (std::size_t c = 0; c < level.size(); ++c) points.gather(level[c].u.data(), stack.data() + c * wanted.size());
  confine(coarse, stack.data());
  return stack;
}

/// Returns ∫u² / ∫|u|², whose modulus is 1 if the phase of u is flat but for changes of sign. A zero field gets 1.
Complex mean_of_twice_the_phase(MPI_Comm comm, const Field& field) {
  std::array<Complex, 2> sums{};
  for (const Complex u : field) {
    sums[0] += u * u;
    sums[1] += std::norm(u);
  }
  reduce(comm, sums, MPI_SUM);
  return sums[1].real() > 0 ? sums[0] / sums[1] : 1;
}

/// Returns the product of a mode of stability with its left eigenvector, where that is known. Its inverse is the
/// eigenvalue's condition. For a neutral mode the left eigenvector is (a, -b), and for any mode of a state with a flat
/// phase it is the conjugate of that.
double product_with_left_vector(const Equation& equation, const Level& state, const std::array<Field, 2>& halves) {
  std::array<Complex, 2> products{};
  std::size_t j = 0;
  bool is_flat = true;
  for (const ComponentState& component : state) {
    const Complex twice_the_phase = mean_of_twice_the_phase(equation.comm(), component.u);
    is_flat = is_flat && std::abs(twice_the_phase) > least_flatness;
    for (const std::size_t end = j + component.u.size(); j < end; ++j) {
      const Complex a = halves[0][j];
      const Complex b = halves[1][j];
      products[0] += std::norm(a) - std::norm(b);
      products[1] += a * a * std::conj(twice_the_phase) - b * b * twice_the_phase;
    }
  }
  reduce(equation.comm(), products, MPI_SUM);
  return equation.grid.cell() * std::max(std::abs(products[0]), is_flat ? std::abs(products[1]) : 0);
}

/// Returns the factor by which an eigenvalue of a state's stability magnifies a small change of the operator. It is
/// large where the eigenvalue is about to meet its mirror image, at 0 or on the imaginary axis.
double condition_of(const Equation& equation, const Level& state, double rate, Complex eigenvalue,
                    const std::array<Field, 2>& halves) {
  const double distance = eigenvalue.real() > 0 ? eigenvalue.real() : std::abs(eigenvalue);
  return std::max(std::min(1 / product_with_left_vector(equation, state, halves), rate / distance), 1.0);
}

/// Finds the spectral sums that the defect of a mode's half needs. On a radius the mode may have an angular number that
/// the equation's K lacks, and so `rate` stands in for its kinetic energy a unit mass.
void measure_half(Equation& equation, Level& half, double rate) {
  if (!is_radial(equation.problem)) {
    equation.measure(half);
    return;
  }
  for (ComponentState& component : half) {
    const Complex* const u = component.u.data();
    const double power = local_product(equation.grid.local_points(), u, u).real();
    component.spectrum = {power, 0, rate * power};
  }
}

}  // namespace

ThresholdError::Numbers ThresholdError::as_numbers() const {
  return {chemical_potential.grid, chemical_potential.box, search_in_mu,  mass.grid,          mass.box,
          search_in_mass,          parameter.grid,         parameter.box, search_in_parameter};
}

ThresholdError ThresholdError::from_numbers(const Numbers& numbers) {
  const auto parts_from = [&](std::size_t k) { return ErrorParts{numbers[k], numbers[k + 1]}; };
  return {parts_from(0), parts_from(3), parts_from(6), numbers[2], numbers[5], numbers[8]};
}

struct StateErrorEstimator::Responder {
  explicit Responder(Equation& equation) : linear(equation, idle) {}
  explicit Responder(std::unique_ptr<Equation> equation) : owned(std::move(equation)), linear(*owned, idle) {}

  std::unique_ptr<Equation> owned;
  Watch idle;
  Linearisation linear;
};

StateErrorEstimator::StateErrorEstimator(Equation& equation, TermProbe::Search search)
    : equation_(equation), search_(search) {}
StateErrorEstimator::~StateErrorEstimator() = default;

Defect StateErrorEstimator::defect_of(const Level& level, const std::vector<double>& mu) {
  double density = 0;
  for (const ComponentState& component : level) {
    for (Index j = 0; j < equation_.grid.local_points(); ++j)
      density = std::max(density, equation_.grid.density(component.u[j], j));
  }
  // Rounding the density lets the states of a family share a meter, whichever of them a job begins with.
  density = std::exp2(std::round(std::log2(global_max(equation_.comm(), density))));
  if (!meter_ || density != probed_density_) meter_.emplace(equation_, density, search_);
  probed_density_ = density;
  return meter_->measure(level, mu);
}

Sensitivity StateErrorEstimator::sensitivity(const StationaryState& state, const Defect& defect, Held held) {
  const std::vector<double> mu = equation_.phases.of_groups(state.chemical_potential);
  std::vector<double> bottoms;
  for (std::size_t c = 0; c < state.level.size(); ++c) bottoms.push_back(meter_->bottom(c));
  // Physical walls would move on the coarse grid, and a state next to them responds strongly to that.
  const bool coarsens = can_be_coarsened(equation_.grid) && defect.fine_share < tolerable_fine_share &&
                        !has_physical_walls(equation_.problem);
  if (!coarsens) {
    if (!on_own_grid_) on_own_grid_ = std::make_unique<Responder>(equation_);
    return sensitivity_of(on_own_grid_->linear, stack_of(state.level), mu, held, bottoms);
  }
  if (!on_coarse_grid_) {
    auto coarse = std::make_unique<Equation>(equation_.comm(), on_every_second_point(equation_), state.level.size(),
                                             PlanEffort::estimate);
    coarse->warnings.hold();
    on_coarse_grid_ = std::make_unique<Responder>(std::move(coarse));
  }
  Linearisation& linear = on_coarse_grid_->linear;
  const Equation& coarse = linear.equation();
  return sensitivity_of(linear, restricted(state.level, equation_.grid, coarse),
                        coarse.phases.of_groups(state.chemical_potential), held, bottoms);
}

StateError StateErrorEstimator::combined(const StationaryState& state, const Defect& defect,
                                         const Sensitivity& response, Held held) const {
  const ErrorParts change_of_k = defect.relative * margin;
  StateError error;
  error.core = change_of_k * std::max(response.field, least_response);
  error.field = larger(error.core, defect.field);
  // The response of μ or of the mass to K may vanish by accident, where that to the defect does not.
  if (held != Held::chemical_potential)
    error.chemical_potential = larger(change_of_k * response.chemical_potential, defect.energy * margin);
  if (held != Held::mass || equation_.mixes()) error.mass = larger(change_of_k * response.mass, error.core * 2);
  double largest_mu = 0;
  for (const double mu : state.chemical_potential) largest_mu = std::max(largest_mu, std::abs(mu));
  error.scale_of_mu = std::max(largest_mu, defect.kinetic);
  error.energy = (defect.energy * margin + error.mass * largest_mu) * state.record.total(&ComponentRecord::mass);
  return error;
}

StateError StateErrorEstimator::of_state(const StationaryState& state, Held held) {
  const Defect defect = defect_of(state.level, state.chemical_potential);
  return combined(state, defect, sensitivity(state, defect, held), held);
}

StateError StateErrorEstimator::of_ground_state(const StationaryState& state, Held held) {
  const bool convex = held == Held::mass && state.level.size() == 1 && !equation_.traits().attracts;
  if (!convex) return of_state(state, held);
  return combined(state, defect_of(state.level, state.chemical_potential), {}, held);
}

StateError StateErrorEstimator::across_branch(const StationaryState& state) {
  // At a fold, a state of given μ responds without bound, and so does one of given mass where the mass turns. The
  // smaller response is the one across the branch.
  const Defect defect = defect_of(state.level, state.chemical_potential);
  const Sensitivity at_given_mu = sensitivity(state, defect, Held::chemical_potential);
  const Sensitivity at_given_mass = sensitivity(state, defect, Held::mass);
  const bool holds_mu = at_given_mu.field < at_given_mass.field;
  return combined(state, defect, holds_mu ? at_given_mu : at_given_mass, Held::nothing);
}

StateError StateErrorEstimator::without_response(const StationaryState& state) {
  return combined(state, defect_of(state.level, state.chemical_potential), {}, Held::nothing);
}

ErrorParts StateErrorEstimator::of_growth_rate(const StationaryState& state, const StateError& error, double rate,
                                               Complex eigenvalue, const std::array<Field, 2>& halves) {
  return change_of_operator(state, error, rate, eigenvalue, halves) *
         condition_of(equation_, state.level, rate, eigenvalue, halves);
}

StateError StateErrorEstimator::of_linear_mode(const Level& mode, Complex level) {
  if (!meter_) meter_.emplace(equation_, 0);
  const Defect defect = meter_->measure(mode, std::vector<double>(mode.size(), level.real()));
  double condition = 1;
  if (!equation_.linear_part_is_hermitian()) {
    // With a complex potential, the left eigenvector is the conjugate of the mode.
    std::array<Complex, 2> sums{};
    for (const ComponentState& component : mode) {
      for (const Complex u : component.u) {
        sums[0] += std::norm(u);
        sums[1] += u * u;
      }
    }
    reduce(equation_.comm(), sums, MPI_SUM);
    condition = std::min(sums[0].real() / std::abs(sums[1]), worst_condition_of_level);
  }
  StateError error;
  error.core = defect.relative * (margin * condition);
  error.field = larger(error.core, defect.field);
  error.chemical_potential = defect.energy * (margin * condition);
  error.scale_of_mu = std::max(std::abs(level), defect.kinetic);
  return error;
}

ErrorParts StateErrorEstimator::change_of_operator(const StationaryState& state, const StateError& error, double rate,
                                                   Complex eigenvalue, const std::array<Field, 2>& halves) {
  // The operator is off through the state's error, and through the defects of the mode's own two halves.
  ErrorParts change = error.core * rate;
  for (std::size_t half = 0; half < halves.size(); ++half) {
    Level level = unstacked(equation_, halves[half]);
    measure_half(equation_, level, rate + std::abs(eigenvalue));
    double mass = 0;
    for (const ComponentState& component : level) mass += equation_.grid.cell() * component.spectrum.power;
    mass = global_sum(equation_.comm(), mass);
    const double frequency = half == 0 ? -eigenvalue.imag() : eigenvalue.imag();
    const auto own_mu = each(state.chemical_potential, [&](double mu) { return mu + frequency; });
    change = change + meter_->measure(level, own_mu).energy * (margin * mass);
  }
  return change;
}

ErrorParts StateErrorEstimator::of_eigenvalue(const StationaryState& state, const StateError& error, double rate,
                                              Complex eigenvalue, const std::array<Field, 2>& halves) {
  const ErrorParts change = change_of_operator(state, error, rate, eigenvalue, halves);
  // Even where two eigenvalues meet, they move by no more than the square root of the change.
  const double largest_condition = std::max(std::sqrt(rate / change.sum()), 1.0);
  return change * std::min(condition_of(equation_, state.level, rate, eigenvalue, halves), largest_condition);
}

}  // namespace fnls
