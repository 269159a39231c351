// How strongly a stationary state responds to a small fault in its equation.
#pragma once

#include "states/linearisation.hpp"

namespace fnls {

/// What a state keeps while it responds. Where gain and loss fix μ, nothing can be held.
enum class Held { chemical_potential, mass, nothing };

/// The changes of a state, for each unit by which K changes relative to itself. They are large near a fold, near a
/// linear level, and near a critical mass.
struct Sensitivity {
  /// In the L² norm, relative to the state's.
  double field = 0;
  /// The largest change of any component's μ.
  double chemical_potential = 0;
  /// The largest relative change of any group's mass.
  double mass = 0;
};

/// Collective. Finds them by one rough linear solve. `u` is a stack that need only be near a state, `mu` has a value
/// for each group, and K is counted from each component's value in `bottoms`. The Linearisation is moved to u.
Sensitivity sensitivity_of(Linearisation& linear, const Field& u, const std::vector<double>& mu, Held held,
                           const std::vector<double>& bottoms);

}  // namespace fnls
