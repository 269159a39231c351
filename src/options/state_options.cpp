#include "options/state_options.hpp"

#include "equation/traits.hpp"
#include "options/band_options.hpp"
#include "states/usable_source.hpp"

namespace fnls {
namespace {

/// A lattice of vortices has modes so soft that the usual tolerance's last digits would take thousands of iterations.
constexpr double tolerance_with_rotation = 1e-8;

/// Returns the option that asks for a kind of run which is not in time.
std::string option_of(RunKind kind) {
  if (kind == RunKind::modes) return "-modes";
  if (kind == RunKind::bands) return "-bands";
  return kind == RunKind::stationary ? "-stationary" : "-ground_state";
}

bool is_in_time(const CheckpointHeader& header) {
  return header.task == task_names::time || header.task == task_names::accuracy;
}

const char* describe_task(const CheckpointHeader& header) {
  if (is_in_time(header)) return "a run in time";
  return header.task == task_names::ground_state ? "a search for a ground state" : "a search for states";
}

/// Returns every kind that an option asks for. -family and -stability imply -stationary if nothing else is named.
std::vector<RunKind> kinds_asked_for() {
  std::vector<RunKind> kinds;
  if (options::given("-bands")) {
    refuse_rivals_of_bands();
    kinds.push_back(RunKind::bands);
  }
  for (const RunKind kind : {RunKind::ground_state, RunKind::stationary}) {
    if (options::flag(option_of(kind)).value_or(false)) kinds.push_back(kind);
  }
  for (const char* name : {"-family", "-stability"}) {
    if (!options::given(name)) continue;
    const bool is_family = name == std::string("-family");
    const bool varies_parameter = is_family && options::given("-family_parameter");
    if (options::given("-modes")) {
      if (varies_parameter) continue;
      throw bad_input(name, " is about a stationary state, and not for -modes; leave one out",
                      is_family ? ", or name a constant to vary with -family_parameter" : "");
    }
    if (!kinds.empty()) continue;
    if (!options::given("-mass") && !options::given("-chemical_potential") && !options::given("-family_parameter")) {
      throw bad_input(
          name, " is about a stationary state; add -stationary or -ground_state, with -chemical_potential or -mass");
    }
    kinds.push_back(RunKind::stationary);
  }
  if (options::given("-modes")) kinds.push_back(RunKind::modes);
  return kinds;
}

void refuse_if_foreign(const OptionEntry& entry, RunKind kind) {
  if (entry.use == Use::time_only && kind != RunKind::in_time && options::given(entry.name))
    throw bad_input(entry.name, " is for runs in time; leave it out, or leave out ", option_of(kind));
  const bool is_linear = kind == RunKind::modes || kind == RunKind::bands;
  const bool has_no_state = kind == RunKind::in_time || is_linear;
  if (entry.use != Use::state_only || !has_no_state || !options::given(entry.name)) return;
  throw bad_input(entry.name, " describes a stationary state; ",
                  is_linear ? text("leave it out, as ", option_of(kind), " are linear")
                            : "add -ground_state or -stationary, or leave it out");
}

bool is_idle(const OptionEntry& entry, RunKind kind) {
  if (entry.use == Use::time) return kind != RunKind::in_time;
  return entry.use == Use::ground_state && kind != RunKind::ground_state;
}

/// Checks a request for this many of the lowest levels of the linear part.
void check_levels(const Settings& settings, const std::string& option, Index count) {
  const Problem& problem = settings.problem;
  for (std::size_t c = 0; c < distinct_components(problem).size(); ++c) {
    const Component own = component_of(problem, c);
    const bool is_bounded_below = own.dispersion ? !lowest_wave(problem, c).at_edge : *own.gamma > 0;
    if (is_bounded_below) continue;
    throw bad_input(option,
                    " needs a positive -gamma, or a -dispersion that is bounded below, as otherwise the shortest ",
                    "waves are the lowest; change the signs of all terms");
  }
  const double points = point_count(problem.grid) * static_cast<double>(settings.components);
  if (static_cast<double>(count) <= points) return;
  throw bad_input(option, " ", count, " is more than the grid's ", points, " points; use a finer -grid");
}

/// Checks the equation at the end of a family of modes as the first one has been checked.
void check_family_of_modes(Settings settings) {
  if (settings.error_check || settings.accuracy.goal > 0) {
    throw bad_input(settings.error_check ? "-error_check" : "-accuracy", " is not for a family of -modes; ",
                    "leave it out, or give it to a run at one value, without -family");
  }
  const Parameter parameter = std::exchange(settings.states.parameter, {});
  try {
    settings.problem = parameter.problem_at(parameter.to);
    check_states(settings);
  } catch (const Error& error) {
    throw bad_input("-family cannot end at ", parameter.name, " = ", parameter.to, ": ", error.what());
  }
}

}  // namespace

RunKind read_kind(const std::optional<Restart>& restart) {
  for (const char* name : {"-family_parameter", "-family_branches", "-family_thresholds"}) {
    if (options::given(name) && !options::given("-family"))
      throw bad_input(name, " is about a family; give -family END too, or leave it out");
  }
  const std::vector<RunKind> kinds = kinds_asked_for();
  const std::vector<std::string> names = each(kinds, option_of);
  if (restart && (kinds.size() > 1 || kinds.empty() != is_in_time(restart->header))) {
    throw bad_input(kinds.empty() ? "-ground_state" : join(names, " with "), " contradicts the checkpoint '",
                    restart->path, "', which is of ", describe_task(restart->header),
                    "; leave it out, or start a new run from a snapshot with -initial_file");
  }
  if (kinds.size() > 1) throw bad_input(names[0], " and ", names[1], " are different kinds of run; give one of them");
  const RunKind kind = kinds.empty() ? RunKind::in_time : kinds.front();
  for (const OptionGroup& group : described_options()) {
    for (const OptionEntry& entry : group.entries) refuse_if_foreign(entry, kind);
  }
  return kind;
}

RunKind kind_of(const Settings& settings) {
  if (settings.ground_state) return RunKind::ground_state;
  if (settings.states.stationary) return RunKind::stationary;
  if (settings.states.bands > 0) return RunKind::bands;
  return settings.states.modes > 0 ? RunKind::modes : RunKind::in_time;
}

std::vector<OptionEntry> entries_in_use(const std::vector<OptionGroup>& schema, RunKind kind) {
  std::vector<OptionEntry> entries;
  for (const OptionGroup& group : schema) {
    for (const OptionEntry& entry : group.entries) {
      if (!is_idle(entry, kind)) entries.push_back(entry);
    }
  }
  return entries;
}

void complete_goal(Settings& settings) {
  StateGoal& goal = settings.goal;
  // With neither, gain and loss or a drive may fix the state. Only the equation can tell, later.
  const bool has_source = options::given("-source") || !settings.problem.sources.empty();
  const bool may_be_isolated = settings.states.stationary || has_source;
  const StateSettings& states = settings.states;
  const bool varies_goal = !states.family_end.empty() && states.parameter.name.empty();
  const bool may_have_neither = may_be_isolated && !varies_goal;
  const bool has_both = !goal.mass.empty() && !goal.chemical_potential.empty();
  const bool has_neither = goal.mass.empty() && goal.chemical_potential.empty();
  if (has_neither && has_source && !may_have_neither) {
    throw bad_input("-family varies -mass or -chemical_potential; give one of them. If the source fixes all phases, a ",
                    "state has neither; then name a constant to vary with -family_parameter");
  }
  if (has_both || (has_neither && !may_have_neither))
    throw bad_input(option_of(kind_of(settings)),
                    " needs either -mass or -chemical_potential; give exactly one of them");
  if (goal.mass.size() + goal.chemical_potential.size() > most_components) {
    throw bad_input(goal.mass.empty() ? "-chemical_potential" : "-mass",
                    " has too many values; give one for each component");
  }
  for (const double end : states.family_end) {
    if (varies_goal && !goal.mass.empty()) positive.require("-family", end);
  }
  if (states.family_branches > 0 && !states.threshold_tolerance)
    throw bad_input("-family_branches needs the bifurcations, which -family_thresholds none skips; leave one out");
  if (settings.ground_state && settings.problem.rotation != 0 && !options::given("-ground_state_rtol"))
    goal.rtol = tolerance_with_rotation;
}

void check_states(const Settings& settings) {
  const Problem& problem = settings.problem;
  const RunKind kind = kind_of(settings);
  require_steady_source(problem, option_of(kind));
  if (settings.states.stability > 0) require_source_for_stability(problem);
  if (problem.map)
    throw bad_input(option_of(kind), " takes no -map; leave it out, or run in time until the field settles");
  if (!has_steady_symbol(problem))
    throw bad_input(option_of(kind), " needs a -gamma and a -dispersion without t; give their values at one time");
  if (kind == RunKind::ground_state) check_goal(problem, settings.goal);
  if (has(problem, &Component::potential) && !has_steady_potential(problem))
    throw bad_input(option_of(kind), " needs a -potential without t");
  if (kind == RunKind::modes) {
    check_levels(settings, "-modes", settings.states.modes);
    if (settings.states.parameter) check_family_of_modes(settings);
    return;
  }
  if (kind == RunKind::bands) {
    check_levels(settings, "-bands", settings.states.bands);
    return;
  }
  if (!has_steady_nonlinearity(problem)) throw bad_input(option_of(kind), " needs a -nonlinearity without t");
  if (!is_steady(problem)) throw bad_input(option_of(kind), " needs terms without t; mark each SourceTerm as steady");
  if (!has_complex_nonlinearity(problem)) check_amplitude(problem, settings.goal);
}

}  // namespace fnls
