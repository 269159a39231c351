#include "states/minimise/search.hpp"

#include <numeric>

#include "states/linearisation.hpp"

namespace fnls {
namespace {

constexpr double spike = 1e-2;  // of the mass, in the highest third of the frequencies
constexpr double test_rtol = 1e-7;
constexpr double faint = 1e-60;           // the mass at which f is that of no density
constexpr double trial_iterations = 400;  // after these, a descent goes on only if it has led to the lowest state

double sum(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

void copy_fields(const Level& from, Level& to) {
  for (std::size_t c = 0; c < from.size(); ++c) to[c].u = from[c].u;
}

/// Throws unless the terms come from an energy. What their formulas do not prove is tested on the fields of the level.
void require_energy(Equation& equation, const Level& level) {
  if (equation.has_energy() || has_symmetric_derivative(equation, stack_of(level))) return;
  throw bad_input("-ground_state needs a -nonlinearity that comes from an energy: each f_k must change with n_l as ",
                  "f_l does with n_k, and m must enter with one constant factor and an even -kernel");
}

/// Throws if the guess leaves a group of components without any mass.
void require_mass(const Equation& equation, const Level& guess) {
  std::vector<double> filled(equation.phases.count());
  for (std::size_t c = 0; c < guess.size(); ++c) {
    const Field& u = guess[c].u;
    if (std::any_of(u.begin(), u.end(), [](Complex z) { return z != 0.0; })) filled[equation.phases.group_of(c)] = 1;
  }
  reduce(equation.comm(), filled, MPI_MAX);
  for (std::size_t g = 0; g < filled.size(); ++g) {
    if (filled[g] > 0) continue;
    const std::size_t c = equation.phases.leader(g);
    throw bad_input(c < 2 ? text("-", component_name(c), "0") : text("-u0 (", component_name(c), ")"),
                    " is zero on the grid; give a first guess that is not");
  }
}

/// The level that the present descent works on, once the problem has been checked.
Level first_level(Equation& equation, const StateGoal& goal, State& state) {
  equation.require_real_nonlinearity();
  check_goal(equation, goal);
  if (equation.has_nonlinear_gain_or_loss())
    throw bad_input("-ground_state needs a real -nonlinearity, since with gain or loss there is no energy to minimise");
  Level& level = state.levels.front();
  if (state.numbers.empty()) {
    require_mass(equation, level);
    require_energy(equation, level);
  }
  return std::move(level);
}

}  // namespace

GroundStateSearch::GroundStateSearch(Equation& equation, const StateGoal& goal, State state)
    : equation_(equation),
      goal_(goal),
      linear_goal_{std::vector<double>(equation.phases.count(), faint), {}, 1e-6, 1000},
      level_(first_level(equation, goal, state)),
      best_level_(equation.make_level()),
      traits_(equation.traits()),
      hold_(hold_against_rotation(equation)),
      starts_(equation, goal, traits_),
      descent_(equation, traits_, level_),
      of_guess_(level_.size()) {
  best_.mu = best_.mass = best_.kinetic = std::vector<double>(level_.size());
  if (!state.numbers.empty()) {
    resume(state);
    return;
  }
  if (hold_ == Hold::nowhere) {
    throw bad_input("-rotation ", equation.problem.rotation,
                    " outruns the trap: the centrifugal force beats -potential ",
                    "at every radius, so no ground state exists; rotate more slowly, or use a steeper trap");
  }
  if (goal.guessed) of_guess_ = symmetries_of(equation, level_);
  copy_fields(level_, best_level_);
  // Without other terms the lowest linear level is not negative, so a negative μ needs no check.
  const auto& mu = goal.chemical_potential;
  const bool plain = traits_.sign > 0 && traits_.uniform && traits_.positive && !equation.may_fail();
  if (mu.empty() || (plain && *std::max_element(mu.begin(), mu.end()) < 0)) {
    begin_at_guess(false);
  } else {
    if (!goal.guessed) starts_.add_haze(level_);
    if (!begin(Stage::linear_level)) descent_.require_values();
  }
  settle(true);
}

std::vector<const Level*> GroundStateSearch::levels() {
  if (finished()) return {&level_};
  return {&level_, &best_level_, &descent_.direction()};
}

void GroundStateSearch::for_each_number(const NumberVisitor& visit) {
  auto stage = static_cast<double>(stage_);
  visit("stage", stage);
  stage_ = static_cast<Stage>(static_cast<int>(stage));
  visit("iterations", iterations_);
  visit("all_iterations", all_iterations_);
  visit("starts_tried", starts_tried_);
  visit("fall", fall_);
  visit("lowest_collapse", lowest_collapse_);
  visit("starts_begun", starts_begun_);
  descent_.for_each_number(visit);
  visit("best_functional", best_.functional);
  visit("best_residual", best_.residual);
  visit("best_iterations", best_.iterations);
  visit("best_converged", best_.converged);
  visit("best_collapsed", best_.collapsed);
  visit("best_escaped", best_.escaped);
  visit("best_lost", best_.lost);
  visit("best_solved_for_mass", best_.solved_for_mass);
  visit("best_tested", best_.tested);
  for (std::size_t c = 0; c < level_.size(); ++c) {
    const std::string& name = equation_.components[c].name;
    visit("best_mu_" + name, best_.mu[c]);
    visit("best_mass_" + name, best_.mass[c]);
    visit("best_kinetic_" + name, best_.kinetic[c]);
    visit("odd_" + name, of_guess_[c].odd);
    visit("even_" + name, of_guess_[c].even);
    visit("winding_" + name, of_guess_[c].winding);
  }
}

void GroundStateSearch::resume(State& state) {
  const NumberVisitor restore{[&](const std::string& name, double* numbers, std::size_t count) {
    std::copy_n(state.numbers.at(name).begin(), count, numbers);
  }};
  for_each_number(restore);
  if (finished()) return;
  best_level_ = std::move(state.levels.at(1));
  descent_.direction() = std::move(state.levels.at(2));
  descent_.resume(present_goal());
  residual_ = descent_.residual();
  for_each_number(restore);  // those two have wiped the descent's memory
}

/// Once the best state has needed a solve for its masses, the later descents begin with those.
bool GroundStateSearch::begin(Stage stage, const std::vector<double>& masses) {
  stage_ = stage;
  iterations_ = stage == Stage::completion ? best_.iterations : 0;
  return descent_.begin(present_goal(), best_.solved_for_mass != 0 && !best_.failed() ? best_.mass : masses);
}

/// The lowest linear state stands in for a guess that no scaling takes to the given μ. If that fails too, what is left
/// is to solve for the masses.
void GroundStateSearch::begin_at_guess(bool after_linear_level) {
  if (after_linear_level) std::swap(level_, best_level_);
  if (begin(Stage::guess)) return;
  std::swap(level_, best_level_);
  if (after_linear_level && begin(Stage::guess)) return;
  std::swap(level_, best_level_);
  const std::vector<double> masses = each(Diagnostics(equation_).measure(level_).of, &ComponentRecord::mass);
  if (!begin(Stage::guess, masses)) descent_.require_values();
}

void GroundStateSearch::begin_next() {
  for (bool begun = false; !begun;) {
    copy_fields(best_level_, level_);
    if (starts_tried_ < static_cast<double>(starts_.count())) {
      begun = starts_.form(static_cast<std::size_t>(starts_tried_++), level_) && begin(Stage::other_start);
      starts_begun_ += begun ? 1 : 0;
    } else if (best_.failed()) {
      throw failure();
    } else if (best_.converged == 0) {
      if (!begin(Stage::completion)) descent_.refresh();
      return;
    } else if (std::exchange(best_.tested, 1) == 0) {
      starts_.disturb(level_);
      begun = begin(Stage::test);
    } else {
      stage_ = Stage::finished;
      return;
    }
  }
}

double GroundStateSearch::tolerance() const {
  return stage_ == Stage::test ? std::max(goal_.rtol, test_rtol) : present_goal().rtol;
}

double GroundStateSearch::most_iterations() const {
  const auto most = static_cast<double>(present_goal().most_iterations);
  const double trial = trial_iterations * (descent_.solves_for_mass() ? 5 : 1);
  if (stage_ == Stage::test) return std::max(trial, best_.iterations);
  const bool has_rivals = stage_ == Stage::other_start || (stage_ == Stage::guess && starts_.count() > 0);
  return has_rivals ? std::min(most, trial) : most;
}

void GroundStateSearch::iterate() {
  descent_.step();
  ++all_iterations_;
  const auto count = static_cast<Index>(++iterations_);
  const bool free_between_walls = traits_.attracts && traits_.uniform && !equation_.grid.periodic();
  if (stage_ != Stage::linear_level && free_between_walls && count % 60 == 0 && count <= 240) {
    centre_in_box(equation_, level_);
    descent_.refresh();
  }
  settle(false);
}

// A descent ends only on a residual from a fresh Toeplitz product.
void GroundStateSearch::settle(bool fresh) {
  for (; !finished(); fresh = true) {
    residual_ = descent_.residual();
    if (!std::isfinite(residual_)) throw solve_failed("the search for a ground state broke down; try another -u0");
    const bool converged = residual_ <= std::max(tolerance(), descent_.rounding_floor() / (fresh ? 1 : 64));
    if (!converged && iterations_ < most_iterations() && !descent_.lost()) return;
    if (!fresh) {
      descent_.refresh();
    } else if (stage_ == Stage::linear_level) {
      check_linear_level(converged);
      begin_at_guess(true);
    } else {
      conclude(measure(converged && stage_ != Stage::test));
      begin_next();
    }
  }
}

Error GroundStateSearch::unconverged() const {
  return solve_failed("no ground state after ", static_cast<Index>(iterations_), " iterations (residual ",
                      rough(residual_),
                      "); try a -u0 nearer the state, or raise -ground_state_max_it or -ground_state_rtol");
}

Error GroundStateSearch::failure() const {
  if (best_.escaped != 0) {
    return solve_failed("no ground state: -rotation ", equation_.problem.rotation, " outruns the trap, and flings the ",
                        "field out as far as the grid allows; rotate more slowly, or use a steeper trap");
  }
  if (best_.lost != 0) {
    return solve_failed("no ground state was found at -chemical_potential ", join(goal_.chemical_potential, ","),
                        ": of all ", "masses tried, the one that came nearest has about ", join(best_.mu, ","),
                        "; stay short of ", "that, give -mass, or try another -u0");
  }
  return solve_failed(
      "no ground state: the field collapses to a spike as narrow as the grid. Either no minimiser exists ",
      "(for alpha <= the dimension, above a critical mass), or the grid is too coarse for it; lower ",
      "-mass or |-chemical_potential|, or use a finer -grid");
}

/// A soliton branch starts at the lowest linear level, and runs down from it if f rises with the density and up if it
/// falls. A level that has not converged is too high.
void GroundStateSearch::check_linear_level(bool converged) const {
  const int sign = traits_.sign;
  if (sign == 0 || traits_.patterned || (sign < 0 && !converged)) return;
  for (std::size_t c = 0; c < level_.size(); ++c) {
    const double lowest = descent_.mu()[c], mu = goal_.chemical_potential[c];
    if ((lowest - mu) * sign > 0) continue;
    throw solve_failed("no ground state at -chemical_potential ", mu, ": with ",
                       sign > 0 ? "an attraction it must lie below" : "a repulsion it must lie above",
                       " the lowest linear level, ", lowest);
  }
}

GroundStateSearch::Outcome GroundStateSearch::measure(bool converged) {
  equation_.refresh(level_);
  const Record record = Diagnostics(equation_).measure(level_);
  Outcome outcome;
  outcome.functional = record.energy.sum();
  outcome.residual = residual_;
  outcome.iterations = iterations_;
  outcome.converged = converged ? 1 : 0;
  outcome.solved_for_mass = descent_.solves_for_mass() ? 1 : 0;
  outcome.lost = descent_.lost() && residual_ > tolerance() ? 1 : 0;
  outcome.mu = outcome.lost != 0 ? descent_.nearest_mu() : descent_.mu();
  outcome.kinetic = descent_.kinetic();
  outcome.mass = each(record.of, &ComponentRecord::mass);
  double unresolved = 0;
  for (std::size_t c = 0; c < level_.size(); ++c) {
    if (goal_.mass.empty()) outcome.functional -= outcome.mu[c] * outcome.mass[c];
    unresolved += record.of[c].unresolved * outcome.mass[c];
  }
  // A field that is flung out gathers speed until the box or the grid stops it.
  const bool at_risk = hold_ != Hold::everywhere;
  outcome.escaped = at_risk && share_at_rim(equation_.grid, level_) + unresolved / sum(outcome.mass) > 0.1 ? 1 : 0;
  outcome.collapsed = traits_.attracts && outcome.lost == 0 && unresolved > spike * sum(outcome.mass) ? 1 : 0;
  return outcome;
}

void GroundStateSearch::conclude(const Outcome& outcome) {
  // Short of the right mass, the action says nothing.
  const bool astray = outcome.lost != 0 || (outcome.solved_for_mass != 0 && outcome.residual > 1e-5);
  if (astray && (stage_ == Stage::test || stage_ == Stage::other_start)) return;
  if (stage_ == Stage::test) {
    if (!is_lower(outcome) || !is_another_state(outcome)) return;
    if (goal_.guessed) {
      fall_ = best_.functional - outcome.functional;
      return;
    }
  } else if (stage_ == Stage::other_start) {
    // A spike is no state, however low it lies.
    if (outcome.collapsed != 0) lowest_collapse_ = std::min(lowest_collapse_, outcome.functional);
    if (outcome.failed() || (!best_.failed() && !is_lower(outcome))) return;
    // The grid turns a state about a round trap so weakly that this descent might never end.
    if (outcome.converged == 0 && best_.converged != 0 && !best_.failed() && !is_another_state(outcome)) return;
  } else if (outcome.collapsed != 0) {
    lowest_collapse_ = std::min(lowest_collapse_, outcome.functional);
  } else if (!outcome.failed() && outcome.converged == 0 && (stage_ == Stage::completion || starts_.count() == 0)) {
    throw unconverged();
  }
  best_ = outcome;
  copy_fields(level_, best_level_);
}

/// By more than rounding and the tolerance can explain, so that of equal states the first one stays.
bool GroundStateSearch::is_lower(const Outcome& outcome) const {
  const double unsettled = best_.converged != 0 ? 10 * best_.residual * best_.residual : 0;
  const double noise = (1e-11 + descent_.rounding_floor() + unsettled) * descent_.energy_unit() * sum(best_.mass);
  return outcome.functional < best_.functional - noise;
}

/// A state that has only moved or turned keeps each part of its energy, up to what the grid does to it.
bool GroundStateSearch::is_another_state(const Outcome& outcome) {
  if (outcome.failed()) return true;
  const double pinning = grid_pinning(equation_, level_, sum(outcome.kinetic));
  double change = 0;
  for (std::size_t c = 0; c < level_.size(); ++c) {
    change = std::max({change, std::abs(outcome.kinetic[c] - best_.kinetic[c]),
                       std::abs(outcome.mu[c] * outcome.mass[c] - best_.mu[c] * best_.mass[c])});
  }
  const double unsettled = 10 * (outcome.residual + best_.residual) * descent_.energy_unit() * sum(best_.mass);
  return best_.functional - outcome.functional > pinning || change > pinning + unsettled;
}

StationaryState GroundStateSearch::result() {
  copy_fields(level_, best_level_);
  require_energy(equation_, best_level_);
  if (!goal_.guessed && !traits_.positive) fix_phase(equation_, best_level_);
  equation_.refresh(best_level_);
  const Record record = Diagnostics(equation_).measure(best_level_);
  StationaryState state{std::move(best_level_), record, best_.mu, best_.residual, static_cast<Index>(best_.iterations)};
  warn_about_state(equation_, goal_, state);
  warn_of_lost_symmetry(equation_, of_guess_, state.level);
  const char* functional = goal_.mass.empty() ? "action" : "energy";
  if (fall_ > 0) {
    equation_.warnings.warn("saddle",
                            text("this state is a saddle, not a minimum: after a small disturbance its ", functional,
                                 " falls by ", rough(fall_), ". For the lowest state, give no first guess"));
  }
  if (lowest_collapse_ < best_.functional) {
    equation_.warnings.warn("local",
                            text("this state is only a local minimum: from another start the field collapses to a ",
                                 "spike of less ", functional, ". A finer -grid may resolve that as a state"));
  }
  if (hold_ != Hold::everywhere) {
    equation_.warnings.warn("outrun",
                            "far from the axis the rotation outruns the trap, so the energy has no lower bound in the "
                            "whole space; this state is only a local minimum");
  }
  return state;
}

}  // namespace fnls
