#include "tasks/state_records.hpp"

namespace fnls {
namespace {

/// Returns the μ or mass of each group at the end of a family.
std::vector<double> end_of_family(const Equation& equation, const Path& path, const std::vector<double>& given) {
  const bool by_mass = path.of == Path::Of::mass;
  if (given.size() == path.from.size()) return given;
  if (!by_mass && given.size() == equation.components.size())
    return equation.phases.of_groups(goal_for({{}, given}, equation).chemical_potential);
  if (given.size() > 1) {
    throw bad_input("-family has ", given.size(), " ends, but the state has ", path.from.size(),
                    by_mass ? " -mass" : " -chemical_potential", "; give one, or one for each");
  }
  // One end is the first group's. The others keep their shares of the mass, or their differences of μ.
  return each(path.from, [&](double start) {
    return by_mass ? given[0] * (start / path.from[0]) : given[0] + (start - path.from[0]);
  });
}

/// Writes each component's angular momentum: its z part in 2D, and all three parts in 3D.
void write_angular_momentum(OutputFile& output, int dimension, const Record& record) {
  const int axes = dimension == 2 ? 1 : 3;
  std::vector<double> values;
  for (const ComponentRecord& component : record.of)
    values.insert(values.end(), component.angular_momentum.end() - axes, component.angular_momentum.end());
  Shape shape{record.of.size()};
  if (axes > 1) shape.push_back(axes);
  output.add_result("ground_state/angular_momentum", shape, values.data());
}

}  // namespace

Path path_for(const Settings& settings, const Equation& equation) {
  const StateGoal goal = goal_for(settings.goal, equation);
  Path path{Path::Of::balance, std::vector<double>(equation.phases.count()), {}};
  if (!goal.mass.empty()) {
    path.of = Path::Of::mass;
    path.from = goal.mass;
  } else if (!goal.chemical_potential.empty()) {
    path.of = Path::Of::chemical_potential;
    path.from = equation.phases.of_groups(goal.chemical_potential);
  } else if (equation.keeps_invariants() && equation.phases.count() > 0 && equation.masses.count() > 0) {
    throw bad_input("-stationary needs either -mass or -chemical_potential, unless there is gain and loss; ",
                    "give exactly one of them");
  }
  const std::vector<double>& end = settings.states.family_end;
  const bool varies_goal = !end.empty() && !settings.states.parameter;
  path.to = varies_goal ? end_of_family(equation, path, end) : path.from;
  if (varies_goal && path.to == path.from) throw bad_input("-family ends where it starts; give another END");
  return path;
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
  if (equation.grid.dimension() > 1) write_angular_momentum(output, equation.grid.dimension(), state.record);
  write_observed(output, observed);
  output.add_result("ground_state/residual", {}, &state.residual);
  const auto iterations = static_cast<double>(state.iterations);
  output.add_result("ground_state/iterations", {}, &iterations);
}

}  // namespace fnls
