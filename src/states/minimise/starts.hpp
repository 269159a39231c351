#pragma once

#include "states/minimise/wells.hpp"
#include "states/state.hpp"

namespace fnls {

/// The list of the fields from which a search descends, other than its first guess. They are functions of the position
/// and of the best state so far, and so do not depend on the ranks. Every call is collective.
///
/// There are none after a user's guess. Nor are there any for a miscible repulsion with positive states, whose
/// functional is convex in the densities and so has one minimum.
class Starts {
 public:
  Starts(Equation& equation, const StateGoal& goal);
  Starts(const Starts&) = delete;

  std::size_t count() const { return starts_.size(); }
  /// Turns the best state so far into start number k. Returns false if that start does not suit the state.
  bool form(std::size_t k, Level& level) const { return starts_[k](level); }

 private:
  /// Adds a start that suits every state.
  void add(const std::function<void(Level&)>& reshape);
  void add_lowest_waves();
  void add_wells();
  void add_lone_components();
  void add_separations();
  void add_vortices();
  std::vector<Well> wells_of(std::size_t c) const;

  Equation& equation_;
  const StateGoal& goal_;
  const Traits& traits_;
  /// Checkpoints hold a position in this list, so new kinds of start go at its end.
  std::vector<std::function<bool(Level&)>> starts_;
};

}  // namespace fnls
