#include "options/state_options.hpp"

#include "equation/traits.hpp"

namespace fnls {
namespace {

bool is_in_time(const CheckpointHeader& header) {
  return header.task == task_names::time || header.task == task_names::accuracy;
}

const char* describe_task(const CheckpointHeader& header) {
  if (is_in_time(header)) return "a run in time";
  return header.task == task_names::ground_state ? "a search for a ground state" : "a search for states";
}

void check_modes(const Settings& settings) {
  const Problem& problem = settings.problem;
  for (std::size_t c = 0; c < distinct_components(problem).size(); ++c) {
    const Component own = component_of(problem, c);
    if (own.dispersion ? !lowest_wave(problem, c).at_edge : *own.gamma > 0) continue;
    throw bad_input(
        "-modes needs a positive -gamma, or a -dispersion that is bounded below, as otherwise the shortest ",
        "waves are the lowest; change the signs of all terms");
  }
  if (const double points = point_count(problem.grid) * static_cast<double>(settings.components);
      static_cast<double>(settings.states.modes) > points)
    throw bad_input("-modes ", settings.states.modes, " is more than the grid's ", points,
                    " points; use a finer -grid");
}

}  // namespace

std::string kind_of_run(const std::optional<Restart>& restart) {
  std::vector<std::string> kinds;
  for (const char* name : {"-ground_state", "-stationary"}) {
    if (options::flag(name).value_or(false)) kinds.emplace_back(name);
  }
  for (const char* name : {"-family", "-stability"}) {
    if (!options::given(name)) continue;
    if (options::given("-modes"))
      throw bad_input(name, " is about a stationary state, and not for -modes; leave one out");
    if (!kinds.empty()) continue;
    if (!options::given("-mass") && !options::given("-chemical_potential")) {
      throw bad_input(
          name, " is about a stationary state; add -stationary or -ground_state, with -chemical_potential or -mass");
    }
    kinds.emplace_back("-stationary");
  }
  if (options::given("-modes")) kinds.emplace_back("-modes");
  if (restart && (kinds.size() > 1 || kinds.empty() != is_in_time(restart->header))) {
    throw bad_input(kinds.empty() ? "-ground_state" : join(kinds, " with "), " contradicts the checkpoint '",
                    restart->path, "', which is of ", describe_task(restart->header),
                    "; leave it out, or start a new run from a snapshot with -initial_file");
  }
  if (kinds.size() > 1) throw bad_input(kinds[0], " and ", kinds[1], " are different kinds of run; give one of them");
  return kinds.empty() ? "" : kinds[0];
}

std::vector<OptionEntry> entries_in_use(const std::vector<OptionGroup>& schema, const std::string& kind) {
  std::vector<OptionEntry> entries;
  for (const OptionGroup& group : schema) {
    for (const OptionEntry& entry : group.entries) {
      if (entry.use == Use::time_only && !kind.empty() && options::given(entry.name))
        throw bad_input(entry.name, " is for runs in time; leave it out, or leave out ", kind);
      if (entry.use == Use::state_only && (kind.empty() || kind == "-modes") && options::given(entry.name)) {
        throw bad_input(
            entry.name, " describes a stationary state; ",
            kind.empty() ? "add -ground_state or -stationary, or leave it out" : "leave it out, as -modes are linear");
      }
      const bool idle = entry.use == Use::time ? !kind.empty() : entry.use == Use::state && kind != "-ground_state";
      if (!idle) entries.push_back(entry);
    }
  }
  return entries;
}

void complete_states(Settings& settings, const std::string& kind) {
  StateGoal& goal = settings.goal;
  settings.states.stationary = kind == "-stationary";
  if (kind.empty() || kind == "-modes") return;
  const bool may_balance = settings.states.stationary && settings.states.family_end.empty() && goal.mass.empty();
  if (goal.mass.empty() == goal.chemical_potential.empty() && !may_balance)
    throw bad_input(kind, " needs either -mass or -chemical_potential; give exactly one of them");
  if (goal.mass.size() + goal.chemical_potential.size() > most_components) {
    throw bad_input(goal.mass.empty() ? "-chemical_potential" : "-mass",
                    " has too many values; give one for each component");
  }
  for (const double end : settings.states.family_end) {
    if (!goal.mass.empty()) positive.require("-family", end);
  }
  // A lattice of vortices has modes so soft that the last digits would take thousands of iterations.
  if (settings.ground_state && settings.problem.rotation != 0 && !options::given("-ground_state_rtol"))
    goal.rtol = 1e-8;
}

void check_states(const Settings& settings, const std::string& kind) {
  const Problem& problem = settings.problem;
  if (settings.ground_state) check_goal(problem, settings.goal);
  if (has(problem, &Component::potential) && !problem.steady_potential)
    throw bad_input(kind, " needs a -potential without t");
  if (kind == "-modes") return check_modes(settings);
  if (!is_steady(problem)) throw bad_input(kind, " needs a -nonlinearity without t");
  if (!has_complex_nonlinearity(problem)) check_amplitude(problem, settings.goal);
}

}  // namespace fnls
