#include "tasks/state_records.hpp"

namespace fnls {

Path path_for(const Settings& settings, const Equation& equation) {
  const StateGoal goal = goal_for(settings.goal, equation);
  const bool by_mass = !goal.mass.empty();
  Path path{by_mass ? Path::Of::mass : Path::Of::chemical_potential, goal.mass, {}};
  if (!goal.chemical_potential.empty()) path.from = equation.phases.of_groups(goal.chemical_potential);
  if (path.from.empty()) {
    if (equation.lossless() && equation.phases.count() > 0)
      throw bad_input(
          "-stationary needs either -mass or -chemical_potential, unless there is gain and loss; give exactly one of "
          "them");
    path.of = Path::Of::balance;
  }
  path.from.resize(equation.phases.count());
  const std::vector<double>& end = settings.states.family_end;
  path.to = end.size() == path.from.size() ? end : path.from;
  if (end.size() > 1 && end.size() != path.from.size())
    throw bad_input("-family has ", end.size(), " ends, but the state has ", path.from.size(),
                    by_mass ? " -mass" : " -chemical_potential", "; give one, or one for each");
  // One end is the first component's. The others keep their differences of μ, or their shares of the mass.
  for (std::size_t g = 0; end.size() == 1 && g < path.to.size(); ++g)
    path.to[g] = by_mass ? end[0] * (path.from[g] / path.from[0]) : end[0] + (path.from[g] - path.from[0]);
  if (!end.empty() && path.to == path.from) throw bad_input("-family ends where it starts; give another END");
  return path;
}

StationaryState measured(Linearisation& linear, const StateVector& state) {
  Equation& equation = linear.equation();
  StationaryState result{unstacked(equation, state.u), {}, equation.phases.of_components(state.mu)};
  equation.measure(result.level);
  result.record = Diagnostics(equation).measure(result.level);
  Field residual(state.u.size());
  linear.mu.assign(state.mu.begin(), state.mu.end());
  linear.move_to(state.u.data());
  linear.apply(state.u.data(), residual.data());
  double unit = std::max(std::abs(result.record.energy.kinetic) / result.record.total(&ComponentRecord::mass),
                         linear.ladder().longest_wave(0));
  for (const double mu : state.mu) unit = std::max(unit, std::abs(mu));
  result.residual = linear.norm(residual.data()) / linear.norm(state.u.data()) / unit;
  return result;
}

void write_observed(OutputFile& output, const std::vector<Observed>& observed) {
  for (const Observed& one : observed)
    output.set_row("observe/" + one.name, one.complex ? Shape{2} : Shape{}, parts(&one.value));
}

void write_single_state(OutputFile& output, const Equation& equation, const StationaryState& state,
                        const std::vector<Observed>& observed) {
  const std::size_t components = state.level.size();
  const std::vector<double> mass = each(state.record.of, &ComponentRecord::mass);
  const double energy = state.record.energy.sum();
  output.add_result("ground_state/chemical_potential", {components}, state.chemical_potential.data());
  output.add_result("ground_state/mass", {components}, mass.data());
  output.add_result("ground_state/energy", {}, &energy);
  for (const EnergyPart& part : energy_parts(equation))
    output.add_result(text("ground_state/", part.name, "_energy"), {}, &(state.record.energy.*part.value));
  if (equation.grid.dimension() > 1) {
    std::vector<double> angular;
    for (const ComponentRecord& of : state.record.of)
      angular.insert(angular.end(), of.angular_momentum.end() - (equation.grid.dimension() == 2 ? 1 : 3),
                     of.angular_momentum.end());
    output.add_result("ground_state/angular_momentum",
                      equation.grid.dimension() == 2 ? Shape{components} : Shape{components, 3}, angular.data());
  }
  write_observed(output, observed);
  output.add_result("ground_state/residual", {}, &state.residual);
  const auto iterations = static_cast<double>(state.iterations);
  output.add_result("ground_state/iterations", {}, &iterations);
}

}  // namespace fnls
