#include "states/held_masses.hpp"

namespace fnls {

const PhaseSymmetries& held_masses(const Equation& equation) {
  const PhaseSymmetries& phases = equation.phases;
  if (equation.masses.count() != phases.count()) return phases;
  for (std::size_t g = 0; g < phases.count(); ++g) {
    if (equation.masses.leader(g) != phases.leader(g)) return phases;
  }
  return equation.masses;
}

std::vector<double> sums_of_masses(const Equation& equation, const std::vector<double>& of_components) {
  const PhaseSymmetries& factors = held_masses(equation);
  std::vector<double> sums(factors.count());
  for (std::size_t g = 0; g < sums.size(); ++g) {
    for (std::size_t c = 0; c < of_components.size(); ++c) sums[g] += factors.charge(g, c) * of_components[c];
  }
  return sums;
}

PhaseSymmetries scaling_groups(const Equation& equation) {
  if (equation.phases.is_partition()) return equation.phases;
  const std::size_t components = equation.components.size();
  PhaseSymmetries together(components);
  together.restrict_to({PhaseSymmetries::Charges(components, 1)});
  return together;
}

}  // namespace fnls
