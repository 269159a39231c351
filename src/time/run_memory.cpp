// The memory that a run in time takes.
#include "equation/noise.hpp"
#include "operator/varying_symbol.hpp"
#include "time/evolution.hpp"

namespace fnls {

// All sizes are in complex fields, so a real array on the grid counts as a half.
MemoryNeeds survey_run(MPI_Comm comm, const Problem& problem, std::size_t components) {
  MemoryNeeds needs = scheme_for(problem).survey(comm, problem, components);
  // A symbol is a real table on the transforms' grid, which between walls is twice as long on each axis.
  const double table = is_periodic(problem) ? 0.5 : 1 << (problem.grid.size() - 1);
  const auto kinetics = static_cast<double>(distinct_kinetics(problem));
  // The first K's own table is counted with the transforms.
  needs.fields += table * (has(problem, &Component::dispersion) ? 2 * kinetics : kinetics - 1);
  constexpr double kernel_work_arrays = 1.5;
  if (problem.kernel) needs.fields += 2 * table + kernel_work_arrays;
  if (problem.rotation != 0) needs.fields += 1;
  constexpr double arrays_of_medium_and_shape = 4.5;
  if (problem.medium || problem.shape) needs.fields += arrays_of_medium_and_shape * kinetics;
  if (has(problem, &Component::potential)) needs.fields += static_cast<double>(problem.components.size());
  needs.fields += fields_for_noise(problem, components);
  if (is_adaptive(problem)) needs.fields += StepControl::fields_needed(components);
  if (problem.map) needs.fields += PeriodicMap::fields_needed(problem, components);
  for (const Component& one : distinct_components(problem)) {
    if (const SymbolFormula* formula = formula_in_time(one.dispersion))
      needs.fields += table * (1 + VaryingSymbol::tables_needed(*formula));  // The flow has a table of its own.
  }
  return needs;
}

}  // namespace fnls
