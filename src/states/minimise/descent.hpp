#pragma once

#include "equation/traits.hpp"
#include "states/ladder.hpp"
#include "states/minimise/mass_solver.hpp"
#include "states/minimise/search_line.hpp"
#include "states/state.hpp"

namespace fnls {

/// Polak-Ribière conjugate gradients for a ground state. A Ladder preconditions them. Every call is collective.
///
/// For a given μ it descends on the Nehari manifold. Where that ends in a fold before it has a minimum, as for a
/// flat-top soliton, it holds masses instead, and solves for those whose minimiser has that μ.
///
/// During a descent, the level's products include the linear field terms.
class Descent {
 public:
  Descent(Equation& equation, const Traits& traits, Level& level);

  /// Scales the fields onto the goal's constraint; false if that cannot be done. For a given μ, the components'
  /// `masses` ask it to solve for the masses at once, starting from these.
  bool begin(const StateGoal& goal, const std::vector<double>& masses = {});
  /// After a begin() with masses has failed, throws the reason.
  [[noreturn]] void require_values();
  /// Goes on with new products, from fields that have hardly changed.
  void refresh();
  /// Forms the gradient, and returns StationaryState::residual.
  double residual();
  /// After residual().
  void step();

  const std::vector<double>& mu() const { return mu_; }
  /// Each component's kinetic energy, counted from the least value of its symbol.
  const std::vector<double>& kinetic() const { return kinetic_; }
  /// The scale of energies by which the residual is divided.
  double energy_unit() const { return energy_unit_; }
  /// The residual below which rounding errors take over.
  double rounding_floor() const;

  bool solves_for_mass() const { return goal_->mass.empty() && constraint_.holds_mass(); }
  /// That solve has failed; and the chemical potentials that came nearest.
  bool lost() const { return mass_solver_.lost(); }
  std::vector<double> nearest_mu() const;

  /// All that it remembers. To go on, put these back, call resume() and residual(), and put the numbers back again.
  Level& direction() { return direction_; }
  void for_each_number(const NumberVisitor& visit);
  void resume(const StateGoal& goal);

 private:
  void aim_at(const StateGoal& goal);
  /// Holds these masses of the groups, or none if the list is empty.
  void hold(const std::vector<double>& masses);
  /// The masses of the groups, from those of the components.
  std::vector<double> group_masses(const std::vector<double>& of_components) const;
  void change_masses();
  /// Brings the products of a level up to date. Returns each component's Re⟨u, Kv⟩ and ⟨v, Kv⟩, for the fields v of
  /// that level and u of the descent.
  std::vector<std::array<double, 2>> multiply(Level& level);
  bool scale(bool smallest);
  SearchLine line();
  void move(SearchLine& line, const SearchLine::Place& place);
  /// Sets rung_ to W_c - μ_c.
  void form_local_term(std::size_t c);
  double form_direction();

  Equation& equation_;
  const Traits& traits_;
  Level& level_;
  Ladder ladder_;
  const StateGoal* goal_ = nullptr;
  Constraint constraint_;
  double energy_unit_ = 0, last_product_ = 0, turn_ = 0, blocked_steps_ = 0;
  /// The two parts of the residual: the gradient on the constraint, and how far μ is from the given one.
  double unsettled_ = 0, mismatch_ = 0;
  MassSolver mass_solver_;
  double steps_at_mass_ = 0;
  std::vector<double> excess_, mu_, kinetic_, mass_, stiffness_, shift_;
  Densities densities_;
  Level direction_, gradient_;  // the line search works in the second
  std::vector<Field> preconditioned_;
  Reals rung_;
};

}  // namespace fnls
