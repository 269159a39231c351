// Cheap estimates of what the grid and the box cost a state, a level, a rate or a threshold.
#pragma once

#include "states/errors/defect.hpp"
#include "states/errors/sensitivity.hpp"
#include "states/state.hpp"

namespace fnls {

/// The estimated errors of a stationary state or a linear mode. What the state holds has none.
struct StateError {
  /// The largest error of a value, over the field's peak.
  ErrorParts field;
  /// The error where the field is large, over its size. Tails that the box cuts off do not count here.
  ErrorParts core;
  /// The absolute error of μ, or of a mode's level.
  ErrorParts chemical_potential;
  /// The relative error of the masses.
  ErrorParts mass;
  /// The absolute error of the energy.
  ErrorParts energy;
  /// The size against which an error of μ is judged: |μ|, or the kinetic energy a unit mass if that is larger.
  double scale_of_mu = 1;

  /// The largest relative error of the field, μ and the mass.
  ErrorParts relative() const { return larger(larger(field, mass), chemical_potential * (1 / scale_of_mu)); }
};

/// The estimated errors of the place of a threshold.
struct ThresholdError {
  /// The absolute error of μ.
  ErrorParts chemical_potential;
  /// The relative error of the masses.
  ErrorParts mass;
  /// The absolute error of the family's parameter.
  ErrorParts parameter{};
  /// What the search for the threshold leaves open of those three, on the run's own grid.
  double search_in_mu = 0;
  double search_in_mass = 0;
  double search_in_parameter = 0;

  double whole_in_mu() const { return chemical_potential.sum() + search_in_mu; }
  double whole_in_mass() const { return mass.sum() + search_in_mass; }
  double whole_in_parameter() const { return parameter.sum() + search_in_parameter; }

  /// The parts from the grid, the box and the search: first those of μ, then of the mass, then of the parameter.
  using Numbers = std::array<double, 9>;
  Numbers as_numbers() const;
  static ThresholdError from_numbers(const Numbers& numbers);
};

/// Estimates errors by first-order perturbation: a field's Defect, times the state's Sensitivity. It polls no watch.
/// Every call is collective.
class StateErrorEstimator {
 public:
  explicit StateErrorEstimator(Equation& equation, TermProbe::Search search = TermProbe::Search::close);
  StateErrorEstimator(const StateErrorEstimator&) = delete;
  ~StateErrorEstimator();

  StateError of_state(const StationaryState& state, Held held);
  /// A minimiser of given masses has no soft mode unless something attracts, so it may need no linear solve.
  StateError of_ground_state(const StationaryState& state, Held held);
  /// Returns the errors of a state across its branch in μ, which stay finite at every threshold of that branch.
  StateError across_branch(const StationaryState& state);
  /// Returns the errors that the defect causes by itself, before the state has responded.
  StateError without_response(const StationaryState& state);
  /// Returns the absolute error of a growth rate to first order, which has no bound as that rate vanishes. `error` must
  /// come from the latest call of across_branch(), for that state.
  ErrorParts of_growth_rate(const StationaryState& state, const StateError& error, double rate, Complex eigenvalue,
                            const std::array<Field, 2>& halves);
  /// `mode` is a linear mode, whose spectra are up to date.
  StateError of_linear_mode(const Level& mode, Complex level);
  /// Returns the absolute error of an eigenvalue of a state's stability. `error` must come from the latest call of
  /// of_state(), for that state. `halves` are the stacks a and b of the mode, and `rate` is the state's σ.
  ErrorParts of_eigenvalue(const StationaryState& state, const StateError& error, double rate, Complex eigenvalue,
                           const std::array<Field, 2>& halves);

 private:
  /// A Linearisation on which a Sensitivity is found, with the equation behind it if that is a coarser one.
  struct Responder;

  /// Returns a level's Defect, from a meter that probes the terms at about the level's peak density.
  Defect defect_of(const Level& level, const std::vector<double>& mu);
  Sensitivity sensitivity(const StationaryState& state, const Defect& defect, Held held);
  /// Returns how far the operator of a state's stability is off, in its action on a mode.
  ErrorParts change_of_operator(const StationaryState& state, const StateError& error, double rate, Complex eigenvalue,
                                const std::array<Field, 2>& halves);
  StateError combined(const StationaryState& state, const Defect& defect, const Sensitivity& response, Held held) const;

  Equation& equation_;
  TermProbe::Search search_;
  std::optional<DefectMeter> meter_;
  double probed_density_ = 0;
  /// The equations on which states respond: on the state's own grid, and on every second point of it.
  std::unique_ptr<Responder> on_own_grid_, on_coarse_grid_;
};

}  // namespace fnls
