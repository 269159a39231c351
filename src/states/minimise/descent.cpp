#include "states/minimise/descent.hpp"

#include <limits>

#include "support/errors.hpp"

namespace fnls {
namespace {

double dot(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }

double local_dot(const Field& a, const Field& b) {
  return fnls::dot(2 * static_cast<Index>(a.size()), parts(a.data()), parts(b.data()));
}

}  // namespace

Descent::Descent(Equation& equation, const Traits& traits, Level& level)
    : equation_(equation),
      traits_(traits),
      level_(level),
      ladder_(equation),
      mass_solver_(level.size()),
      densities_(equation.make_densities()),
      direction_(zero_level(level.size(), equation.grid.local_points())),
      gradient_(equation.make_level()),
      preconditioned_(level.size(), Field(equation.grid.local_points())),
      rung_(equation.grid.local_points()) {
  for (auto* values : {&constraint_.mass, &mu_, &kinetic_, &mass_, &stiffness_, &shift_}) values->resize(level.size());
}

void Descent::aim_at(const StateGoal& goal) {
  goal_ = &goal;
  // At a given μ with weak attraction between the components, one common factor would let all but one die out.
  const bool apart = !goal.mass.empty() || traits_.self_bound;
  const PhaseSymmetries& phases = equation_.phases;
  constraint_.groups = apart ? phases.count() : 1;
  constraint_.group_of.resize(level_.size());
  constraint_.charge.resize(level_.size());
  for (std::size_t c = 0; c < level_.size(); ++c) {
    constraint_.group_of[c] = apart ? phases.group_of(c) : 0;
    constraint_.charge[c] = phases.charge(phases.group_of(c), c);
  }
  constraint_.mu = goal.chemical_potential;
  constraint_.mu.resize(level_.size());
}

std::vector<double> Descent::group_masses(const std::vector<double>& of_components) const {
  std::vector<double> masses(constraint_.groups);
  for (std::size_t c = 0; c < of_components.size(); ++c)
    masses[constraint_.group(c)] += constraint_.charge[c] * of_components[c];
  return masses;
}

void Descent::hold(const std::vector<double>& masses) {
  std::fill(constraint_.mass.begin(), constraint_.mass.end(), 0.0);
  std::copy(masses.begin(), masses.end(), constraint_.mass.begin());
  mass_solver_ = MassSolver(level_.size());
  last_product_ = blocked_steps_ = steps_at_mass_ = 0;
}

bool Descent::begin(const StateGoal& goal, const std::vector<double>& masses) {
  aim_at(goal);
  hold(goal.mass.empty() ? group_masses(masses) : goal.mass);
  unsettled_ = energy_unit_ = 0;
  return scale(true);
}

void Descent::require_values() {
  SearchLine search = line();
  search.evaluate(0, search.squares_for_mass(0));
  throw solve_failed("the search for a ground state broke down; try another -u0");
}

void Descent::resume(const StateGoal& goal) {
  aim_at(goal);
  refresh();
}

void Descent::refresh() {
  if (scale(false)) return;
  SearchLine unscaled = line();
  move(unscaled, unscaled.evaluate(0, std::vector<double>(constraint_.groups, 1)));
}

void Descent::for_each_number(const NumberVisitor& visit) {
  visit("last_product", last_product_);
  visit("turn", turn_);
  visit("blocked_steps", blocked_steps_);
  visit("steps_at_mass", steps_at_mass_);
  visit.array("held_mass", constraint_.mass.data(), level_.size());
  mass_solver_.for_each_number(visit);
}

std::vector<std::array<double, 2>> Descent::multiply(Level& level) {
  std::vector<std::array<double, 2>> kinetic(level.size());
  for (std::size_t c = 0; c < level.size(); ++c) {
    ComponentState& v = level[c];
    v.refresh(equation_.laplacian(c));
    for (const int k : {0, 1}) {
      const Field& u = k == 0 ? level_[c].u : v.u;
      kinetic[c][k] = equation_.grid.cell() * (local_dot(u, v.product) - ladder_.bottom(c) * local_dot(u, v.u));
    }
  }
  equation_.add_field_terms(level, 1, targets_of(level, &FieldWithProduct::product), Equation::Terms::linear);
  reduce(equation_.comm(), kinetic, MPI_SUM);
  return kinetic;
}

SearchLine Descent::line() {
  double unit = energy_unit_;
  for (std::size_t c = 0; c < level_.size(); ++c)
    unit = std::max({unit, std::abs(constraint_.mu[c]), std::abs(ladder_.bottom(c)), equation_.bounds().mixing});
  return {equation_, constraint_, level_, direction_, gradient_, (1e-4 * std::min(unsettled_, 1.0) + 1e-13) * unit};
}

bool Descent::scale(bool smallest) {
  last_product_ = 0;
  kinetic_ = each(multiply(level_), [](const auto& sums) { return sums[1]; });
  SearchLine search = line();
  const std::optional<SearchLine::Place> place = search.origin(smallest);
  if (place) move(search, *place);
  return place.has_value();
}

void Descent::move(SearchLine& line, const SearchLine::Place& place) {
  constexpr double probe = 0.01;
  const SearchLine::Place fainter =
      line.evaluate(place.theta, each(place.squares, [](double square) { return (1 - probe) * square; }));
  excess_ = place.excess;
  for (std::size_t c = 0; c < level_.size(); ++c) {
    const double square = place.squares[constraint_.group(c)], factor = std::sqrt(square);
    mu_[c] = goal_->mass.empty() ? constraint_.mu[c] : constraint_.charge[c] * excess_[constraint_.group(c)];
    stiffness_[c] = square * std::abs(place.local[c] - fainter.local[c]) / probe;
    kinetic_[c] *= square;
    for (Field FieldWithProduct::*member : {&FieldWithProduct::u, &FieldWithProduct::product}) {
      double* const values = parts((level_[c].*member).data());
      set_sum(2 * equation_.grid.local_points(), factor, values, factor * place.theta,
              parts((direction_[c].*member).data()), values);
    }
  }
  equation_.respond(level_);
}

void Descent::form_local_term(std::size_t c) {
  const double mu =
      constraint_.mu[c] + (constraint_.holds_mass() ? constraint_.charge[c] * excess_[constraint_.group(c)] : 0);
  LocalTerm w;
  in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    densities_.read(level_, level_, first, count);
    equation_.evaluate_real(c, densities_, w);
    for (Index j = 0; j < count; ++j) rung_[first + j] = w.real[j] - mu;
  });
}

double Descent::residual() {
  struct Sums {
    double gradient, mass, turn;
  };
  std::vector<Sums> sums(level_.size());
  for (std::size_t c = 0; c < level_.size(); ++c) gradient_[c].u = level_[c].product;
  equation_.add_field_terms(level_, 1, targets_of(gradient_, &FieldWithProduct::u), Equation::Terms::nonlinear);
  for (std::size_t c = 0; c < level_.size(); ++c) {
    const ComponentState& field = level_[c];
    form_local_term(c);
    for (std::size_t j = 0; j < field.u.size(); ++j) {
      Complex& g = gradient_[c].u[j];
      g += rung_[j] * field.u[j];
      sums[c].gradient += std::norm(g);
      sums[c].mass += std::norm(field.u[j]);
      sums[c].turn += dot(g, preconditioned_[c][j]);
    }
  }
  equation_.require_values();
  reduce(equation_.comm(), sums, MPI_SUM);
  mass_ = each(sums, [&](const Sums& part) { return equation_.grid.cell() * part.mass; });
  // Unless its own mass is held, a component may rightly die out, and so counts against the others' mass.
  const bool together = goal_->mass.empty();
  unsettled_ = mismatch_ = turn_ = energy_unit_ = 0;
  for (std::size_t c = 0; c < level_.size(); ++c) {
    double mass = 0, kinetic = 0, stiffness = 0;
    for (std::size_t k = 0; k < level_.size(); ++k) {
      if (!together && constraint_.group(k) != constraint_.group(c)) continue;
      mass += mass_[k];
      kinetic += kinetic_[k];
      stiffness += stiffness_[k];
    }
    const bool may_be_flat = equation_.grid.periodic() || equation_.laplacian(c).dispersion();
    kinetic = std::max(kinetic / mass, may_be_flat ? ladder_.longest_wave(c) : 0);
    shift_[c] = kinetic + stiffness / mass;
    energy_unit_ = std::max({energy_unit_, std::abs(mu_[c]), kinetic});
    unsettled_ = std::max(std::sqrt(equation_.grid.cell() * sums[c].gradient / mass), unsettled_);
    if (solves_for_mass()) mismatch_ = std::max(mismatch_, std::abs(excess_[constraint_.group(c)]));
    turn_ += sums[c].turn;
  }
  return std::hypot(unsettled_ /= energy_unit_, mismatch_ /= energy_unit_);
}

double Descent::rounding_floor() const {
  double norm = 0;
  for (const Laplacian& laplacian : equation_.laplacians) norm = std::max(norm, laplacian.norm());
  norm += equation_.bounds().mixing + equation_.bounds().derivatives;
  return 16 * std::numeric_limits<double>::epsilon() * norm / energy_unit_;
}

/// Returns the product of the gradient with its preconditioned form.
double Descent::form_direction() {
  double product = 0;
  for (std::size_t c = 0; c < level_.size(); ++c) {
    form_local_term(c);
    ladder_.build(c, rung_, shift_[c]);
    ladder_.apply(c, gradient_[c].u.data(), preconditioned_[c].data());
    product += local_dot(gradient_[c].u, preconditioned_[c]);
  }
  product = global_sum(equation_.comm(), product);
  const double memory = last_product_ > 0 ? std::max(0.0, (product - turn_) / last_product_) : 0;
  std::vector<double> along(constraint_.groups);
  for (std::size_t c = 0; c < level_.size(); ++c) {
    Field& d = direction_[c].u;
    for (std::size_t j = 0; j < d.size(); ++j) d[j] = memory * d[j] - preconditioned_[c][j];
    along[constraint_.group(c)] += constraint_.charge[c] * equation_.grid.cell() * local_dot(level_[c].u, d);
  }
  reduce(equation_.comm(), along, MPI_SUM);
  for (std::size_t c = 0; constraint_.holds_mass() && c < level_.size(); ++c) {  // along the sphere
    const std::size_t g = constraint_.group(c);
    add_scaled(2 * equation_.grid.local_points(), -along[g] / constraint_.mass[g], parts(level_[c].u.data()),
               parts(direction_[c].u.data()));
  }
  return product;
}

void Descent::step() {
  const double enough = std::max({1e-3 * mismatch_, goal_->rtol / 2, rounding_floor() / 2});
  if (mismatch_ > unsettled_ && (unsettled_ <= enough || steps_at_mass_ >= 200)) return change_masses();
  ++steps_at_mass_;
  const double product = form_direction();
  const std::vector<std::array<double, 2>> kinetic = multiply(direction_);
  SearchLine search = line();
  const SearchLine::Place place = search.minimum();
  for (std::size_t c = 0; c < level_.size(); ++c)
    kinetic_[c] += place.theta * (2 * kinetic[c][0] + place.theta * kinetic[c][1]);
  move(search, place);
  last_product_ = place.theta > 0 ? product : 0;  // a direction that does not descend is forgotten
  if (!search.blocked() || constraint_.holds_mass() || ++blocked_steps_ < 4) return;
  hold(group_masses(mass_));
  refresh();
}

void Descent::change_masses() {
  mass_solver_.advance(constraint_.mass, excess_, mismatch_);
  steps_at_mass_ = 0;
  refresh();
}

std::vector<double> Descent::nearest_mu() const {
  std::vector<double> nearest = mu_;
  for (std::size_t c = 0; c < nearest.size(); ++c)
    nearest[c] += constraint_.charge[c] * mass_solver_.least_excess()[constraint_.group(c)];
  return nearest;
}

}  // namespace fnls
