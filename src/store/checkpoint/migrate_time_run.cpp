// The checkpoints of a run in time. Version 1.1 saved the step control and the error estimate as raw structs of real
// numbers, whose members are listed here in their order. Version 1.0 had neither of the two.
#include "equation/coefficients.hpp"
#include "store/checkpoint/migration.hpp"

namespace fnls {
namespace {

constexpr std::size_t bands = 64;

/// One member of a raw struct, with its name and type of today.
struct Member {
  enum class Type { real, count, one_for_each_band, dropped };

  std::string name;
  Type type = Type::real;

  std::size_t length() const { return type == Type::one_for_each_band ? bands : 1; }
};
using Layout = std::vector<Member>;
using Type = Member::Type;

const Layout step_control_layout{{"time", Type::dropped},
                                 {"next_length"},
                                 {"last_length"},
                                 {"shortest_length"},
                                 {"longest_length"},
                                 {"rejected_steps", Type::count},
                                 {"tiny_steps_in_a_row", Type::count}};

const Layout estimate_layout{{"next_sample", Type::count},
                             {"sample_interval", Type::count},
                             {"steps_covered", Type::count},
                             {"largest_mass"},
                             {"remaining_norm"},
                             {"solver_error"},
                             {"unseen_at_start"},
                             {"unseen_in_space"},
                             {"rate_of_moving_terms"},
                             {"unseen_in_time"},
                             {"worst_step"},
                             {"parts_needed"},
                             {"peak_sampled"}};

const Layout component_estimate_layout{{"amplitude", Type::one_for_each_band},
                                       {"time_rate", Type::one_for_each_band},
                                       {"time_bounded", Type::one_for_each_band},
                                       {"time_unbounded", Type::one_for_each_band},
                                       {"time_total"},
                                       {"space_rate", Type::one_for_each_band},
                                       {"space_bounded", Type::one_for_each_band},
                                       {"space_unbounded", Type::one_for_each_band},
                                       {"space_total"}};

std::size_t length_of(const Layout& layout) {
  std::size_t length = 0;
  for (const Member& member : layout) length += member.length();
  return length;
}

/// Adds each member of a raw struct to the state, in the section of this name.
void unpack(const std::vector<double>& raw, const Layout& layout, const std::string& section, SavedState& state) {
  const double* next = raw.data();
  for (const Member& member : layout) {
    const std::string name = section + "_" + member.name;
    if (member.type == Type::real) state.values[name] = *next;
    if (member.type == Type::count) state.values[name] = static_cast<Index>(*next);
    if (member.type == Type::one_for_each_band) state.values[name] = std::vector<double>(next, next + bands);
    next += member.length();
  }
}

/// The members of a raw struct go into the section that has the struct's old name.
void migrate_struct(const OldState& old, const std::string& name, const Layout& layout, SavedState& state) {
  unpack(old.numbers(name, length_of(layout)), layout, name, state);
}

void migrate_levels(const OldState& old, SavedState& state) {
  state.fields = old.as_saved().fields;
  state.values["levels"] = static_cast<Index>(old.levels());
  for (std::size_t c = 0; c < old.header.components; ++c) {
    const std::string absorbed = "absorbed_" + component_name(c);
    state.values[absorbed] = old.numbers(absorbed, old.levels());
  }
}

/// Migrates the totals that both versions kept.
void migrate_totals(const OldState& old, SavedState& state) {
  for (std::size_t c = 0; c < old.header.components; ++c) {
    const std::string name = "first_mass_" + component_name(c);
    state.values["totals_" + name] = old.number(name);
  }
  for (const char* name : {"first_energy", "first_unresolved", "first_near_walls", "energy_scale", "mass_drift",
                           "energy_drift", "largest_imaginary_potential", "largest_residual", "seconds"}) {
    state.values[text("totals_", name)] = old.number(name);
  }
  state.values["totals_iterations"] = old.whole_number("iterations");
  state.values["totals_most_iterations"] = old.whole_number("most_iterations");
}

/// A checkpoint that has one of the entries that version 1.1 added must have all of them.
bool is_of_version_1_1(const OldState& old) {
  return old.has("first_peak") || old.has("most_near_walls") || old.has("estimate") || old.has("step_for_terms");
}

void migrate_entries_of_version_1_1(const OldState& old, SavedState& state) {
  state.values["totals_first_peak"] = old.number("first_peak");
  state.values["totals_most_near_walls"] = old.number("most_near_walls");
  state.values["estimate_step_for_terms"] = old.number("step_for_terms");
  migrate_struct(old, "estimate", estimate_layout, state);
  for (std::size_t c = 0; c < old.header.components; ++c)
    migrate_struct(old, "estimate_" + component_name(c), component_estimate_layout, state);
}

/// Makes an error estimate that has no sample yet. Its first sample will stand for all the steps before it.
void supply_entries_of_version_1_1(const OldState& old, SavedState& state) {
  state.values["totals_first_peak"] = 0.0;  // This means unknown: no collapse is then diagnosed.
  state.values["totals_most_near_walls"] = old.number("first_near_walls");
  unpack(std::vector<double>(length_of(estimate_layout)), estimate_layout, "estimate", state);
  state.values["estimate_next_sample"] = Index{2};
  state.values["estimate_sample_interval"] = Index{1};
  state.values["estimate_remaining_norm"] = 1.0;
  state.values["estimate_step_for_terms"] = 0.0;
  const std::vector<double> no_errors(length_of(component_estimate_layout));
  for (std::size_t c = 0; c < old.header.components; ++c)
    unpack(no_errors, component_estimate_layout, "estimate_" + component_name(c), state);
}

}  // namespace

SavedState migrate_time_run(const OldState& old) {
  SavedState state;
  state.values["step"] = old.header.step;
  state.values["time"] = old.header.time;
  state.values["start_step"] = Index{0};
  state.values["start_time"] = 0.0;
  state.values["estimate_start_time"] = 0.0;
  migrate_levels(old, state);
  migrate_totals(old, state);
  if (is_of_version_1_1(old)) {
    migrate_entries_of_version_1_1(old, state);
  } else {
    supply_entries_of_version_1_1(old, state);
  }
  const bool is_implicit = old.levels() > 1;
  if (is_implicit) state.values["stepper_alternating_steps"] = old.whole_number("alternating_steps");
  // Only adaptive runs have this entry. If one of them lacks it, loading the section refuses the checkpoint.
  if (old.has("step_control")) migrate_struct(old, "step_control", step_control_layout, state);
  state.values["analyses_identity"] = std::string();  // No progress of the analyses was saved.
  return state;
}

}  // namespace fnls
