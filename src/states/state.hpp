#pragma once

#include "observe/diagnostics.hpp"

namespace fnls {

/// What the user asks of a state. At most one of the two lists is filled. After goal_for(), there is a mass for each
/// group of the equation's phases, or a μ for each component.
struct StateGoal {
  std::vector<double> mass, chemical_potential;
  double rtol = 1e-10;
  Index most_iterations = 10000;
  /// The user gave the first guess, and so asks for the state that it leads to, even if another is lower.
  bool guessed = false;
};

/// A state that has been found, with all that is reported of it.
struct StationaryState {
  Level level;
  Record record;
  std::vector<double> chemical_potential;
  /// ‖Ku + Vu - ρnu - μu‖ / ‖u‖, over max(|μ|, the kinetic energy a unit mass); the largest of the components'.
  double residual = 0;
  /// The number of iterations of the method that led to it.
  Index iterations = 0;
};

/// A component with less than this share of the mass is only what the solver's tolerance has left of it.
constexpr double share_of_dead_component = 1e-10;

/// At a given μ, a component may rightly vanish.
inline bool has_died_out(const Record& record, std::size_t c) {
  return record.of[c].mass < share_of_dead_component * record.total(&ComponentRecord::mass);
}

/// Completes the user's goal, which has one value for all groups or one for each, or else a μ for each component.
/// Throws bad_input if the values do not fit the equation's phase symmetries.
StateGoal goal_for(StateGoal goal, const Equation& equation);

/// Throws bad_input if the goal is a μ, but the problem is linear, so that μ fixes no amplitude.
void check_amplitude(const Problem& problem, const StateGoal& goal);
/// Throws bad_input if the problem alone shows that the goal has no minimiser.
void check_goal(const Problem& problem, const StateGoal& goal);
/// Collective. Throws bad_input unless the equation has an energy that the goal can minimise, as far as that is known
/// before any field.
void check_goal(const Equation& equation, const StateGoal& goal);

/// Collective. Warns if the walls or the grid shape one component of a state.
void warn_about_extent(Equation& equation, const std::string& subject, const Field& u, const ComponentRecord& record);
/// Collective. Warns if the walls or the grid shape a ground state, if it lacks a component, or if it can only be a
/// local minimum.
void warn_about_state(Equation& equation, const StateGoal& goal, const StationaryState& state);

}  // namespace fnls
