#pragma once

#include "support/standard.hpp"

namespace fnls {

/// A descent minimises E - Σ μ_c · mass_c over the fields that meet this constraint.
///
/// The components form groups, and the fields of a group share one scale factor. That factor either holds the group's
/// mass, or else makes the functional stationary under scaling. The fields of the second kind form the Nehari manifold.
struct Constraint {
  bool holds_mass() const { return !mass.empty(); }

  /// Returns the masses of the groups, given those of the components.
  std::vector<double> group_masses(const std::vector<double>& of_components) const {
    std::vector<double> masses(groups);
    for (std::size_t c = 0; c < of_components.size(); ++c)
      masses[group_of[c]] += charge[c] * weight[c] * of_components[c];
    return masses;
  }

  std::size_t groups = 1;
  std::vector<std::size_t> group_of;  ///< each component's group
  std::vector<double> charge;         ///< each component's charge in its group
  std::vector<double> weight;         ///< each component's weight in E and in all masses; only a source makes it not 1
  std::vector<double> mu;             ///< each component's given μ, or zero if the masses are given
  std::vector<double> mass;           ///< each group's mass; empty on the Nehari manifold
};

}  // namespace fnls
