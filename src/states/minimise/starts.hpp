#pragma once

#include "equation/traits.hpp"
#include "states/minimise/wells.hpp"
#include "states/state.hpp"

namespace fnls {

/// The fields from which a search descends, other than its first guess. They are functions of position and of the best
/// state so far, and so do not depend on the ranks. Every call is collective.
class Starts {
 public:
  Starts(Equation& equation, const StateGoal& goal, const Traits& traits);

  /// There are none after a user's guess, nor for a miscible repulsion with positive states: its functional is convex
  /// in the densities, and has one minimum.
  std::size_t count() const { return starts_.size(); }
  /// Turns the best state so far into start number k, if that suits it.
  bool form(std::size_t k, Level& level) const { return starts_[k](level); }

  /// Changes the fields by a few per cent, in a way that has no symmetry and that reaches every empty well. Without a
  /// user's guess they also lose their signs, if the lowest state has none.
  void disturb(Level& level) const;
  /// Adds a faint field that fills the box.
  void add_haze(Level& level) const;

 private:
  void add(const std::function<void(Level&)>& start);
  /// Those of a component, in its V and in its f.
  std::vector<Well> wells_of(std::size_t c) const;
  void add_wells();
  void add_separations();
  /// The signs and phases that the coupling and the dispersion favour.
  void add_phases();
  /// An attraction gathers each component in one well.
  void gather(const std::vector<Well>& homes, Level& level) const;
  /// Immiscible components share the total density, one after the other as `order` rises.
  void separate(const std::function<double(const Point&)>& order, Level& level) const;

  Equation& equation_;
  const StateGoal& goal_;
  const Traits& traits_;
  std::vector<Reals> haze_;  // of mass 1, for each component that has a V of its own
  std::vector<std::function<bool(Level&)>> starts_;
};

}  // namespace fnls
