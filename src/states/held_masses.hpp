// The sums of masses by which states are chosen, one for each phase symmetry.
#pragma once

#include "equation/equation.hpp"

namespace fnls {

/// Returns the factors of the sums that -mass gives. They are the conserved sums if each phase symmetry has one, and
/// otherwise the charges of the symmetries.
const PhaseSymmetries& held_masses(const Equation& equation);

/// Returns those sums, for the masses of the components.
std::vector<double> sums_of_masses(const Equation& equation, const std::vector<double>& of_components);

/// Returns the groups of components that a descent scales together. They are those of the phase symmetries if each
/// component is in exactly one of them. Otherwise all components form one group.
PhaseSymmetries scaling_groups(const Equation& equation);

}  // namespace fnls
