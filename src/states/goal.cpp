// Checking what the user asks of a state against what is known of the equation.
#include "states/goal.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

void check_terms(const Problem& problem) {
  if (problem.absorb_width > 0) throw bad_input("-ground_state needs a real potential; leave out -absorb_width");
  if (!has_steady_potential(problem)) throw bad_input("-ground_state needs a -potential without t");
  if (!has_steady_nonlinearity(problem)) throw bad_input("-ground_state needs a -nonlinearity without t");
  if (has_complex_nonlinearity(problem))
    throw bad_input("-ground_state needs a real -nonlinearity, since with gain or loss there is no energy to minimise");
  for (const SourceTerm& term : problem.sources) {
    if (!term.energy || !term.steady)
      throw bad_input(
          "-ground_state needs each SourceTerm to be steady and to have an energy; use -stationary instead");
  }
  for (const Component& one : distinct_components(problem)) {
    if (one.dispersion || *one.gamma > 0) continue;
    throw bad_input("-ground_state needs a positive -gamma, as otherwise the shortest waves have the least energy. ",
                    "For a negative one, change the signs of all terms and of mu, which keeps the states");
  }
}

/// The p of an attraction n^p that acts alike everywhere, in components that all have the same orders.
std::optional<double> attractive_power(const Problem& problem, const DensityDependence& dependence) {
  if (dependence.sign <= 0 || dependence.patterned || !has_common_orders(problem)) return std::nullopt;
  return dependence.power;
}

std::string describe_power(const Problem& problem, double power) {
  return has(problem, &Component::nonlinearity) ? text("f ~ n^", power) : "rho > 0";
}

/// Returns a list such as "u+v, u3" or "u+2*v".
std::string describe_groups(const Equation& equation) {
  std::vector<std::string> groups;
  for (std::size_t g = 0; g < equation.phases.count(); ++g) {
    std::vector<std::string> members;
    for (std::size_t c = 0; c < equation.components.size(); ++c) {
      const double charge = equation.phases.charge(g, c);
      if (charge != 0) members.push_back((charge == 1 ? "" : text(charge, "*")) + component_name(c));
    }
    groups.push_back(join(members, "+"));
  }
  return join(groups, ", ");
}

Error wrong_number_of_values(const Equation& equation, bool by_mass, std::size_t count) {
  const char* const option = by_mass ? "-mass" : "-chemical_potential";
  const std::size_t components = equation.components.size();
  if (!equation.mixes()) {
    return bad_input(option, " has ", count, " values, but the first guess has ", components,
                     components == 1 ? " component; give -v0 too, or" : " components; give one for each, or",
                     " one value (with a decimal point, not a comma)");
  }
  const char* const cause = equation.problem.sources.empty() ? "-coupling" : "the equation";
  if (equation.phases.count() == 1) {
    return bad_input(cause, " passes mass between the components, so give one value: ",
                     by_mass ? "their total -mass" : "their common -chemical_potential");
  }
  return bad_input(cause, " passes mass within the groups ", describe_groups(equation), ", so give one ", option,
                   " for each of those ", equation.phases.count(), " groups, or one for all");
}

void check_amplitude(const Problem& problem, const StateGoal& goal, std::size_t components) {
  if (goal.chemical_potential.empty() || !problem.sources.empty() || may_depend_on_density(problem, components)) return;
  throw bad_input("-chemical_potential fixes no amplitude when ",
                  has(problem, &Component::nonlinearity) ? "-nonlinearity does not depend on the density" : "-rho is 0",
                  "; give -mass instead");
}

/// Throws if a scaling argument shows that no minimiser exists.
void check_scaling(const Problem& problem, const StateGoal& goal, const DensityDependence& dependence) {
  const std::optional<double> power = attractive_power(problem, dependence);
  if (!power || has_linear_pattern(problem) || problem.fit_walls) return;
  const auto dimension = static_cast<double>(problem.grid.size());
  const Component first = component_of(problem, 0);
  const double alpha = *first.alpha;
  const char* const name = first.riesz.empty() ? "alpha" : "the harmonic mean of -riesz";
  if (!goal.mass.empty() && alpha < *power * dimension) {
    throw bad_input("-mass: no minimiser exists, as for ", describe_power(problem, *power), " and ", name, " = ", alpha,
                    " in ", dimension, "D the energy falls without bound when a field collapses; ask ",
                    "for a soliton with -chemical_potential, or add a trapping -potential");
  }
  if (goal.mass.empty() && *power > 0 && (1 + *power) * alpha <= *power * dimension) {
    throw bad_input("-chemical_potential: no soliton exists for ", describe_power(problem, *power), " and ", name,
                    " = ", alpha, " in ", dimension, "D; it takes ", first.riesz.empty() ? "-alpha" : "a mean",
                    " above ", *power * dimension / (1 + *power));
  }
}

}  // namespace

StateGoal goal_for(StateGoal goal, const Equation& equation) {
  // The user may have multiplied a μ by a charge, and rounded the product.
  constexpr double rounding = 1e-12;
  const PhaseSymmetries& phases = equation.phases;
  const bool by_mass = !goal.mass.empty();
  std::vector<double>& values = by_mass ? goal.mass : goal.chemical_potential;
  if (values.empty()) return goal;
  if (phases.count() == 0) {
    throw bad_input("the equation keeps no change of phase, so its states are at rest and have no mass to choose; ",
                    "leave out -mass and -chemical_potential, or declare SourceTerm::charges");
  }
  check_amplitude(equation.problem, goal, equation.components.size());
  if (values.size() == 1) values.resize(phases.count(), double{values[0]});
  if (values.size() == phases.count()) {
    if (!by_mass) values = phases.of_components(values);
    return goal;
  }
  if (!by_mass && values.size() == equation.components.size()) {
    const std::vector<double> tied = phases.of_components(phases.of_groups(values));
    const auto agree = [](double a, double b) { return std::abs(a - b) <= rounding * std::abs(a); };
    if (std::equal(values.begin(), values.end(), tied.begin(), agree)) return goal;
  }
  throw wrong_number_of_values(equation, by_mass, values.size());
}

// The initial data may yet bring more components. A second one shows all that further ones could.
void check_amplitude(const Problem& problem, const StateGoal& goal) {
  const std::size_t fewest = fewest_components(problem);
  check_amplitude(problem, goal, problem.components.empty() ? std::min(fewest + 1, most_components) : fewest);
}

void check_goal(const Problem& problem, const StateGoal& goal) {
  check_terms(problem);
  check_amplitude(problem, goal);
  const std::size_t components = distinct_components(problem).size();
  if (problem.sources.empty() && fewest_components(problem) == components)
    check_scaling(problem, goal, DensityDependence(problem, components));
}

void check_goal(const Equation& equation, const StateGoal& goal) {
  check_terms(equation.problem);
  for (std::size_t c = 0; c < equation.components.size(); ++c) {
    if (!equation.lowest_wave(c).at_edge) continue;
    throw bad_input("-ground_state needs a -dispersion that is bounded below, but this one is least at the grid's ",
                    "highest wavenumber; use a finer -grid if its minimum lies beyond");
  }
  if (equation.bounds().imaginary > 0)
    throw bad_input("-ground_state needs a real -potential; leave out its imaginary part");
  if (!equation.linear_part_is_hermitian()) {
    throw bad_input("-ground_state needs a real -dispersion and a Hermitian -coupling, since with gain or loss there ",
                    "is no energy to minimise");
  }
  if (!equation.phases.is_partition()) {
    throw bad_input("-ground_state needs each component to count towards exactly one conserved mass, with a positive ",
                    "charge; check SourceTerm::charges, or use -stationary instead");
  }
  check_scaling(equation.problem, goal, equation.traits());
}

void warn_if_unbounded(Equation& equation, const StateGoal& goal) {
  const Problem& problem = equation.problem;
  const std::optional<double> power = attractive_power(problem, equation.traits());
  if (!goal.mass.empty() && power && *component_of(problem, 0).alpha < *power * equation.grid.dimension()) {
    equation.warnings.warn("local", text("for ", describe_power(problem, *power), " and this alpha the energy has no ",
                                         "lower bound; this state is only a local minimum"));
  }
}

}  // namespace fnls
