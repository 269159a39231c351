// Only version 1.1 wrote checkpoints of a search for a ground state.
#include "equation/coefficients.hpp"
#include "store/checkpoint/migration.hpp"

namespace fnls {
namespace {

/// The stages have kept their numbers, of which this is the last.
constexpr Index finished_stage = 5;

// The old checkpoint held these levels, or only the first once the search had finished.
constexpr std::size_t present_level = 0;
constexpr std::size_t best_level = 1;
constexpr std::size_t direction_level = 2;

/// Returns the entries prefix_u, prefix_v and so on as one list.
std::vector<double> of_components(const OldState& old, const std::string& prefix) {
  std::vector<double> values(old.header.components);
  for (std::size_t c = 0; c < values.size(); ++c) values[c] = old.number(prefix + component_name(c));
  return values;
}

void migrate_level(const OldState& old, std::size_t level, const std::string& prefix, SavedState& state) {
  for (std::size_t c = 0; c < old.header.components; ++c)
    state.fields[prefix + component_name(c)] = old.component(c, {level});
}

void migrate_best_result(const OldState& old, SavedState& state) {
  const std::string prefix = "best_";
  for (const std::string name : {"functional", "residual"}) state.values[prefix + name] = old.number(prefix + name);
  for (const std::string name : {"iterations", "converged", "solved_for_mass", "collapsed", "escaped"})
    state.values[prefix + name] = old.whole_number(prefix + name);
  state.values[prefix + "mass_not_found"] = old.whole_number("best_lost");
  for (const std::string name : {"mu", "mass", "kinetic"})
    state.values[prefix + name] = of_components(old, prefix + name + "_");
}

/// Of the stationary states that the search had reached, the old checkpoint knew only the best.
void migrate_stationary_values(const OldState& old, SavedState& state) {
  const bool has_failed =
      old.number("best_collapsed") != 0 || old.number("best_escaped") != 0 || old.number("best_lost") != 0;
  std::vector<double> values;
  if (old.number("best_converged") != 0 && !has_failed) values.push_back(old.number("best_functional"));
  state.values["stationary_values"] = values;
}

/// The old lists had room for a mass of each component. Only their first entries were in use, one for each held mass.
void migrate_mass_solver(const OldState& old, SavedState& state) {
  const std::size_t room = old.header.components;
  const std::vector<double> padded_masses = old.numbers("held_mass", room);
  const auto used = static_cast<std::size_t>(
      std::count_if(padded_masses.begin(), padded_masses.end(), [](double mass) { return mass > 0; }));
  const auto used_part = [&](const std::string& name) {
    std::vector<double> values = old.numbers(name, room);
    values.resize(used);
    return values;
  };
  state.values["descent_held_mass"] = used_part("held_mass");
  state.values["descent_mass_trust_radius"] = used_part("reach");
  state.values["descent_mass_last_excess"] = used_part("last_excess");
  state.values["descent_mass_least_excess"] = used_part("least_excess");
  state.values["descent_mass_steps"] = old.whole_number("mass_steps");
  state.values["descent_mass_steps_off_branch"] = old.whole_number("mass_steps_in_vain");

  const std::vector<double> padded_jacobian = old.numbers("jacobian", room * room);
  std::vector<double> jacobian(used * used);
  for (std::size_t column = 0; column < used; ++column)
    std::copy_n(&padded_jacobian[column * room], used, &jacobian[column * used]);
  const Index steps = old.whole_number("solver_steps");
  state.values["descent_mass_broyden_jacobian"] = jacobian;
  state.values["descent_mass_broyden_last_unknowns"] = used_part("last_unknowns");
  state.values["descent_mass_broyden_last_values"] = used_part("last_values");
  state.values["descent_mass_broyden_has_last_point"] = Index{steps > 0 ? 1 : 0};
  state.values["descent_mass_broyden_steps"] = steps;
}

void migrate_descent(const OldState& old, SavedState& state) {
  state.values["descent_iterations"] = old.whole_number("iterations");
  state.values["descent_last_product"] = old.number("last_product");
  state.values["descent_mixed_product"] = old.number("turn");
  state.values["descent_blocked_steps"] = old.whole_number("blocked_steps");
  state.values["descent_steps_at_mass"] = old.whole_number("steps_at_mass");
  migrate_mass_solver(old, state);
}

void migrate_symmetries(const OldState& old, SavedState& state) {
  for (std::size_t c = 0; c < old.header.components; ++c) {
    const std::string name = component_name(c);
    state.values["guess_" + name + "_odd_reflections"] = old.whole_number("odd_" + name);
    state.values["guess_" + name + "_even_reflections"] = old.whole_number("even_" + name);
    state.values["guess_" + name + "_winding"] = old.whole_number("winding_" + name);
  }
}

}  // namespace

SavedState migrate_ground_state(const OldState& old) {
  SavedState state;
  const Index stage = old.whole_number("stage");
  state.values["stage"] = stage;
  state.values["iterations"] = old.whole_number("all_iterations");
  state.values["next_start"] = old.whole_number("starts_tried");
  state.values["starts_begun"] = old.whole_number("starts_begun");
  state.values["drop_after_disturbance"] = old.number("fall");
  state.values["lowest_collapse"] = old.number("lowest_collapse");
  state.values["best_is_tested"] = old.whole_number("best_tested");
  migrate_best_result(old, state);
  migrate_stationary_values(old, state);
  migrate_symmetries(old, state);
  migrate_descent(old, state);
  migrate_level(old, present_level, "", state);
  if (stage != finished_stage) {
    migrate_level(old, best_level, "best_", state);
    migrate_level(old, direction_level, "direction_", state);
  }
  return state;
}

}  // namespace fnls
