#include "store/checkpoint/migration.hpp"

namespace fnls {
namespace {

constexpr Index no = 0;
constexpr Index yes = 1;
constexpr std::size_t errors_of_threshold = 9;

/// Moves a state or a tangent, whose fields are one of the old levels.
void migrate_vector(const OldState& old, const std::string& name, std::size_t level, SavedState& state) {
  // With any -coupling there was one μ for all components, and otherwise one for each.
  const std::size_t components = old.header.components;
  const std::string mu_name = name + "_mu";
  if (old.numbers(mu_name).size() == 1) {
    state.values[mu_name] = std::vector<double>(components, old.number(mu_name));
  } else {
    state.values[mu_name] = old.numbers(mu_name, components);
  }
  state.values[name + "_p"] = old.number(name + "_p");
  state.fields[name + "_fields"] = old.stack(level);
}

/// The old table had a row for each threshold: its kind, each component's μ, and each component's mass. It was left out
/// if it was empty.
void migrate_thresholds(const OldState& old, SavedState& state) {
  const std::size_t components = old.header.components;
  const std::size_t row_length = 1 + 2 * components;
  const std::size_t rows = old.has("thresholds") ? old.numbers("thresholds").size() / row_length : 0;
  std::vector<double> table;
  if (old.has("thresholds")) table = old.numbers("thresholds", rows * row_length);
  state.values["thresholds"] = static_cast<Index>(rows);
  for (std::size_t k = 0; k < rows; ++k) {
    const double* const row = table.data() + k * row_length;
    const std::string prefix = text("thresholds", k, "_");
    state.values[prefix + "kind"] = static_cast<Index>(row[0]);
    state.values[prefix + "mu"] = std::vector<double>(row + 1, row + 1 + components);
    state.values[prefix + "mass"] = std::vector<double>(row + 1 + components, row + row_length);
    for (const char* zero : {"doubtful", "angular_number", "branch"}) state.values[prefix + zero] = Index{0};
    state.values[prefix + "parameter"] = 0.0;
    // The old version did not find the rest.
    state.values[prefix + "energy"] = double{NAN};
    state.values[prefix + "observed"] = std::vector<double>();
    state.values[prefix + "errors"] = std::vector<double>(errors_of_threshold, NAN);
  }
}

}  // namespace

/// The old checkpoint held only the guess, so the search is at its first stage.
SavedState migrate_newton(const OldState& old) {
  SavedState state;
  state.values["stage"] = Index{0};
  state.fields["guess"] = old.stack(0);
  return state;
}

/// The old checkpoint held the last point whose thresholds were all located.
SavedState migrate_family(const OldState& old) {
  SavedState state;
  migrate_vector(old, "state", 0, state);
  migrate_vector(old, "tangent", 1, state);
  migrate_thresholds(old, state);
  state.values["has_tangent"] = old.whole_number("has_tangent");
  state.values["mass_slope"] = old.number("mass_slope");
  const std::vector<double> first = old.numbers("first", 2);
  state.values["visits"] = old.whole_number("has_tangent");
  state.values["visits0_p"] = 0.0;
  state.values["visits0_mu"] = double{NAN};  // It was not kept, so a closed loop is seen a round later.
  state.values["visits0_mass"] = first[0];
  state.values["visits0_energy"] = first[1];
  // There was one branch, which was either open or at its end.
  state.values["branches"] = Index{1};
  state.values["branches0_origin"] = Index{-1};
  state.values["branches0_end"] = old.number("state_p") == 1 ? yes : no;
  for (const char* words : {"branches0_place", "branches0_failure"}) state.values[words] = std::string();
  const Index steps = old.whole_number("steps_taken");
  state.values["branch_steps"] = steps;
  state.values["branch_step_length"] = old.number("step");

  const bool stored = old.whole_number("stored") != 0;
  state.values["is_member"] = stored ? yes : no;
  state.values["number_of_stored"] = old.header.step;
  state.values["step_of_stored"] = stored ? steps : Index{-1};
  state.values["first_state_iterations"] = old.whole_number("iterations");

  // The old growth rate does not tell a stable state from a critical one, so the point is examined again. The old
  // entries are read only to refuse a damaged checkpoint.
  old.number("examined");
  old.number("growth_rate");
  for (const char* flag : {"examined", "analysing", "has_last_decided"}) state.values[flag] = no;
  for (const char* count :
       {"searches", "departures", "branch_number", "branch_steps_on_earlier_branches", "newton_iterations",
        "newton_krylov_iterations", "eigensolver_solves", "eigensolver_krylov_iterations"})
    state.values[count] = Index{0};
  return state;
}

}  // namespace fnls
