#include "states/state.hpp"

#include "equation/traits.hpp"
#include "observe/health.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

void check_terms(const Problem& problem) {
  if (problem.absorb_width > 0) throw bad_input("-ground_state needs a real potential; leave out -absorb_width");
  if (has(problem, &Component::potential) && !problem.steady_potential)
    throw bad_input("-ground_state needs a -potential without t");
  if (!is_steady(problem)) throw bad_input("-ground_state needs a -nonlinearity without t");
  if (has_complex_nonlinearity(problem))
    throw bad_input("-ground_state needs a real -nonlinearity, since with gain or loss there is no energy to minimise");
  const std::vector<Component> components = distinct_components(problem);
  for (std::size_t c = 0; c < components.size(); ++c) {
    if (!components[c].dispersion && *components[c].gamma <= 0) {
      throw bad_input("-ground_state needs a positive -gamma, as otherwise the shortest waves have the least energy. ",
                      "For a negative one, change the signs of all terms and of mu, which keeps the states");
    }
    if (lowest_wave(problem, c).at_edge) {
      throw bad_input("-ground_state needs a -dispersion that is bounded below, but this one is least at the grid's ",
                      "highest wavenumber; use a finer -grid if its minimum lies beyond");
    }
  }
}

/// The p of an attraction n^p that acts alike everywhere, in components that all have the same -alpha.
std::optional<double> attractive_power(const Problem& problem, const Traits& traits) {
  const std::vector<Component> all = distinct_components(problem);
  const auto differs = [&](const Component& one) { return one.dispersion || *one.alpha != problem.alpha; };
  if (traits.sign <= 0 || traits.patterned || std::any_of(all.begin(), all.end(), differs)) return std::nullopt;
  return traits.power;
}

std::string describe_power(const Problem& problem, double power) {
  return has(problem, &Component::nonlinearity) ? text("f ~ n^", power) : "rho > 0";
}

/// Whether the nonlinearity gains less than the state's spread costs, so that it would not hold together by itself.
bool is_unbound(const Equation& equation, const Traits& traits, const StationaryState& state, std::size_t c) {
  const Record& record = state.record;
  if (!traits.attracts || !traits.uniform || record.of[c].near_walls < 1e-5) return false;
  const double coupling = equation.coupling.mixes() ? record.energy.coupling / record.total(&ComponentRecord::mass)
                                                    : -equation.coupling(c, c).real();
  return state.chemical_potential[c] > lowest_wave(equation.problem, c).value + coupling - traits.at_zero[c];
}

}  // namespace

void check_amplitude(const Problem& problem, const StateGoal& goal) {
  const Traits traits(problem, distinct_components(problem).size());
  if (!goal.chemical_potential.empty() && !traits.attracts && !traits.repels && !traits.patterned) {
    throw bad_input(
        "-chemical_potential fixes no amplitude when ",
        has(problem, &Component::nonlinearity) ? "-nonlinearity does not depend on the density" : "-rho is 0",
        "; give -mass instead");
  }
}

void check_goal(const Problem& problem, const StateGoal& goal) {
  check_terms(problem);
  check_amplitude(problem, goal);
  const Traits traits(problem, distinct_components(problem).size());
  const std::optional<double> power = attractive_power(problem, traits);
  if (!power || !traits.uniform || problem.fit_walls) return;
  const auto dimension = static_cast<double>(problem.grid.size());
  if (!goal.mass.empty() && problem.alpha < *power * dimension) {
    throw bad_input("-mass: no minimiser exists, as for ", describe_power(problem, *power),
                    " and alpha = ", problem.alpha, " in ", dimension,
                    "D the energy falls without bound when a field collapses; ask ",
                    "for a soliton with -chemical_potential, or add a trapping -potential");
  }
  if (goal.mass.empty() && *power > 0 && (1 + *power) * problem.alpha <= *power * dimension) {
    throw bad_input("-chemical_potential: no soliton exists for ", describe_power(problem, *power),
                    " and alpha = ", problem.alpha, " in ", dimension, "D; it takes -alpha above ",
                    *power * dimension / (1 + *power));
  }
}

void warn_about_extent(Equation& equation, const std::string& subject, const Field& u, const ComponentRecord& record) {
  const bool meant = has_physical_walls(equation.problem);
  if (const double share = share_at_walls(equation.grid, u); !meant && share > 1e-3) {
    equation.warnings.warn("walls", text(subject, " is not small at the walls (", rough(share),
                                         " of its peak); enlarge -domain", advice_on_physical_walls(equation.problem)));
  } else if (record.unresolved > (meant ? 1e-2 : 1e-6)) {
    equation.warnings.warn("resolution",
                           text("the grid does not resolve ", subject, ": ", rough(record.unresolved),
                                " of its mass is in the highest third of the frequencies; use a finer -grid"));
  }
}

void warn_about_state(Equation& equation, const StateGoal& goal, const StationaryState& state) {
  const Problem& problem = equation.problem;
  const Traits traits(problem, state.level.size());
  for (std::size_t c = 0; c < state.level.size(); ++c) {
    if (equation.coupling.mixes() && has_died_out(state.record, c)) continue;
    if (goal.mass.empty() && has_died_out(state.record, c)) {
      equation.warnings.warn(
          "died", text(equation.components[c].name, " has died out: at these chemical potentials the state of least ",
                       "action lacks it; give -mass to hold every component"));
      continue;
    }
    if (!has_physical_walls(problem) && is_unbound(equation, traits, state, c)) {
      equation.warnings.warn("boxed",
                             "only the walls hold this state (its mu is that of a free wave): in a larger box it "
                             "would spread. A soliton needs more -mass or a larger -domain");
    } else {
      warn_about_extent(equation, "the state", state.level[c].u, state.record.of[c]);
    }
  }
  const std::optional<double> power = attractive_power(problem, traits);
  if (!goal.mass.empty() && power && problem.alpha < *power * equation.grid.dimension()) {
    equation.warnings.warn("local", text("for ", describe_power(problem, *power), " and this alpha the energy has no ",
                                         "lower bound; this state is only a local minimum"));
  }
}

}  // namespace fnls
