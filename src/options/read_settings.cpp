#include "options/command_line.hpp"

#include "import/earlier_run.hpp"
#include "observe/health.hpp"
#include "options/equation_options.hpp"
#include "options/petsc_options.hpp"
#include "options/state_options.hpp"
#include "options/time_options.hpp"
#include "precond/spectra.hpp"
#include "settings/initial_data.hpp"
#include "settings/memory.hpp"
#include "settings/potential_data.hpp"
#include "store/output/xdmf.hpp"
#include "store/provenance.hpp"
#include "support/posix_file.hpp"
#include "verify/grid_ladder.hpp"

namespace fnls {
namespace {

using Entries = std::vector<OptionEntry>;

/// Whether -initial_equation takes over this option of the earlier run, if the user has not given it.
bool is_lent_with_equation(const std::string& name) {
  // The parts of a potential or of a layer go together, so a new one replaces them all.
  if (starts_with(name, "-potential")) return !options::given("-potential") && !options::given("-potential_file");
  if (starts_with(name, "-absorb")) return !options::given("-absorb_width");
  if (name == "-space_order") return !options::given("-dispersion") && !options::given("-accuracy");  // which choose it
  const OptionEntry* entry = find_entry(name);
  return entry != nullptr && entry->use == Use::equation;
}

/// Makes the grid and the box of the run that wrote the initial file the defaults, and with -initial_equation its
/// equation too. Returns that run's options, unless its equation was taken over.
std::vector<Option> read_origin(MPI_Comm comm) {
  std::vector<Option> origin;
  const auto path = options::string("-initial_file");
  collectively(comm, [&] {
    if (!path) return;
    if (!exists(*path)) throw bad_input("-initial_file '", *path, "' does not exist; check the path");
    origin = options_of_output(*path).value_or(origin);
  });
  const bool takes_equation = options::flag("-initial_equation").value_or(false);
  if (takes_equation && origin.empty())
    throw bad_input("-initial_equation takes the equation of an earlier run; give -initial_file with its output file");
  std::vector<Option> lent;
  for (const Option& option : origin) {
    const bool of_grid = contains(std::array{"-grid", "-domain", "-boundary", "-fit_walls"}, option.name);
    const bool wanted = of_grid || (takes_equation && is_lent_with_equation(option.name));
    if (wanted && !options::given(option.name)) lent.push_back(option);
  }
  for (const Option& option : lent) options::set(option);
  return takes_equation ? std::vector<Option>() : origin;
}

/// A state from an earlier run is seldom meant for another equation: finds where a default has replaced its value.
std::vector<Option> forgotten_options(const std::vector<Option>& origin, const std::vector<Option>& in_force,
                                      bool noisy) {
  std::vector<Option> forgotten;
  for (const Option& then : origin) {
    if (then.name == "-seed" && !noisy) continue;
    const OptionEntry* entry = find_entry(then.name);
    if (entry == nullptr || entry->use != Use::equation || options::given(then.name)) continue;
    const Option* now = find_option(in_force, then.name);
    if (now == nullptr || now->value != then.value) forgotten.push_back(then);
  }
  return forgotten;
}

/// A restart reads the file again, perhaps from another folder, and must find the same contents.
void complete_potential_file(MPI_Comm comm, Settings& settings, std::string& checksum) {
  FileChoice& file = settings.potential_file;
  for (const char* name : {"-potential_columns", "-potential_dataset", "-potential_checksum"}) {
    if (file.path.empty() && options::given(name)) throw bad_input(name, " is about a file; give -potential_file too");
  }
  if (file.path.empty()) return;
  const std::string found = checksum_of(comm, file);
  if (settings.restart && found != checksum) {
    throw bad_input("-potential_file '", file.path, "' is not what the checkpoint's run has read; ",
                    checksum.empty() ? "leave it out" : "name a copy of that file",
                    ", or start a new run from a snapshot with -initial_file");
  }
  if (!checksum.empty() && found != checksum) {
    throw bad_input("-potential_checksum ", quoted_excerpt(checksum), " is not that of '", file.path, "', which is ",
                    found, "; name the right file, or leave it out");
  }
  checksum = found;
  file.path = resolved(file.path);
}

/// A symbol has no stencil.
void complete_space_order(Settings& settings) {
  Problem& problem = settings.problem;
  const bool by_symbol = has(problem, &Component::dispersion);
  if (!options::given("-space_order")) {
    const bool exact_symbol = is_periodic(problem) || settings.accuracy.goal > 0 || by_symbol || problem.rotation != 0;
    problem.space_order = exact_symbol ? spectral : find_scheme(problem.ts_type).space_order;
    // A long stencil carries the kink at a wall far inside.
    if (exact_symbol && !by_symbol && has_physical_walls(problem)) problem.space_order = problem.shape ? 4 : 8;
  }
  if (by_symbol && problem.space_order != spectral)
    throw bad_input("-dispersion is taken exactly, and has no stencil; leave out -space_order");
}

/// Fitted points depend on the order, which depends on the equation, whose formulas depend on the points.
int order_to_come(Settings settings, LooseValues loose) {
  complete_equation(settings, loose);
  if (settings.in_time()) complete_scheme(settings);
  complete_space_order(settings);
  return settings.problem.space_order;
}

/// Whether the initial data vanishes on the walls, but not next to them: its user means the walls.
bool lives_at_walls(MPI_Comm comm, Settings settings, LooseValues loose) try {
  complete_equation(settings, loose);
  const Problem& problem = settings.problem;
  if (settings.restart || settings.initial.formulas.empty() || is_periodic(problem) || problem.shape ||
      problem.absorb_width > 0 || advice_on_physical_walls(problem).empty())
    return false;
  const auto largest_share = [&](double cells_from_walls) {
    std::vector<Axis> axes = axes_of(problem);
    for (Axis& axis : axes) std::tie(axis.points, axis.wall) = std::pair(41, cells_from_walls);
    const Grid grid(comm, axes);
    double share = 0;
    for (const Field& field : initial_fields(settings, grid).fields)
      share = std::max(share, share_at_walls(grid, field));
    return share;
  };
  const double near = largest_share(0.5);
  return near > 1e-4 && largest_share(0) < 1e-4 * near;
} catch (const Error&) {
  return false;
}

void complete_time_run(Settings& settings, const LooseValues& loose) {
  complete_schedule(settings, loose);
  if (const Component first = component_of(settings.problem, 0);
      !settings.spectra.empty() && (first.dispersion || *first.gamma <= 0))
    throw bad_input(
        "-spectra is about the paper's matrices, which have a positive -gamma and no -dispersion; leave it out");
  if (const double points = point_count(settings.problem.grid);
      !settings.spectra.empty() && points > most_points_for_spectra) {
    throw bad_input("-spectra uses dense matrices and takes at most ", most_points_for_spectra,
                    " points, but -grid has ", exact(points), "; use a smaller grid");
  }
}

void complete_checkpoints(Settings& settings) {
  CheckpointSettings& checkpoint = settings.checkpoint;
  for (const char* name : {"-checkpoint", "-checkpoint_interval", "-checkpoint_walltime", "-max_walltime", "-restart"})
    checkpoint.wanted |= options::given(name);
  if (checkpoint.path.empty()) checkpoint.path = with_ending(settings.output, ".checkpoint.h5");
}

/// Those that a restart needs stand in one spelling, defaults included. The rest stand as given.
void store_options(const Entries& entries, const std::vector<Option>& given, Settings& settings) {
  const auto add = [&](const Option& option, bool keep) {
    if (find_option(settings.in_force, option.name) != nullptr) return;
    settings.in_force.push_back(option);
    if (keep) settings.to_keep.push_back(option);
  };
  for (const OptionEntry& entry : entries) {
    if (entry.on_restart == OnRestart::dropped || !entry.value.spell || entry.value.spell().empty()) continue;
    add({entry.name, entry.value.spell()}, entry.on_restart != OnRestart::chosen_again || options::given(entry.name));
  }
  for (const Option& option : given) {
    // Whoever repeats the run from its stored options wants neither of these.
    if (option.name != "-restart" && option.name != "-overwrite") add(option, true);
  }
}

}  // namespace

Settings read_settings(MPI_Comm comm, const CommandLine& line) {
  std::vector<Option> given = line.given;
  Settings settings;
  settings.options_files = line.files;
  settings.empty_options_files = line.empty_files;
  LooseValues loose;
  const std::size_t typed = given.size();
  settings.restart = begin_restart(comm, given);
  const std::string kind = kind_of_run(settings.restart);
  const Entries entries = entries_in_use(option_schema(settings, loose), kind);
  const std::vector<Option> origin = settings.restart ? std::vector<Option>() : read_origin(comm);
  check_solver_values(given);
  settings.logs = files_of_viewers(comm, given);
  for (const OptionEntry& entry : entries) {
    if (entry.value.read && options::given(entry.name)) entry.value.read(entry.name);
  }

  Problem& problem = settings.problem;
  std::tie(problem.alpha, problem.gamma) = std::pair(loose.alpha[0], loose.gamma[0]);
  complete_states(settings, kind);
  complete_potential_file(comm, settings, loose.potential_checksum);
  if (settings.accuracy.goal > 0 && !options::given("-grid"))
    problem.grid = coarsest_grid(problem, dimension_of(settings, loose));
  check_problem(problem);
  if (settings.accuracy.goal > 0 && !options::given("-fit_walls"))
    problem.fit_walls = lives_at_walls(comm, settings, loose);
  if (problem.fit_walls) problem.space_order = order_to_come(settings, loose);
  const bool noisy = complete_equation(settings, loose);
  const std::size_t known = settings.restart
                                ? settings.restart->header.components
                                : std::max(settings.initial.formulas.size(), settings.initial.listed.first);
  check_problem(problem);
  if (known > 0) check_components(problem, settings.components = known);
  if (settings.in_time()) complete_scheme(settings);
  if (settings.accuracy.goal > 0) complete_accuracy(settings, find_option(given, "-grid") != nullptr);
  complete_space_order(settings);
  check_problem(problem);
  if (noisy && settings.accuracy.free_grid)
    throw bad_input("noise() has one value a cell, so -accuracy cannot choose the grid; give -grid");
  settings.in_time() ? complete_time_run(settings, loose) : check_states(settings, kind);
  complete_checkpoints(settings);
  store_options(entries, given, settings);
  spell_options(settings.in_force);  // which refuses now what the files could not store later
  const bool begins_output = !settings.restart || !settings.restart->resumes_output;
  if (begins_output && problem.grid.size() > 1) check_name_for_xdmf(settings.output);
  settings.initial.forgotten = forgotten_options(origin, settings.in_force, noisy);
  if (settings.restart) check_restart(settings);
  for (const std::string& name : settings.spectra) named_preconditioner(comm, name);  // which reads its options
  settings.needs = survey(comm, settings);
  // What a change of solver leaves idle of the checkpoint's options is no mistake of the user's.
  for (std::size_t k = typed; k < given.size(); ++k) options::given(given[k].name);
  settings.idle = check_unused_options();
  const std::string formulas = loose.nonlinearity + loose.dispersion + loose.kernel + loose.coupling + loose.potential +
                               loose.formulas[0] + loose.formulas[1];
  for (const auto& [name, by] : {std::pair("rho", &loose.nonlinearity), std::pair("alpha", &loose.dispersion),
                                 std::pair("gamma", &loose.dispersion)}) {
    const bool typed_now = std::any_of(given.begin(), given.begin() + typed, [&, name = name](const Option& option) {
      return option.name == text("-", name);
    });
    if (typed_now && !by->empty() && formulas.find(name) == std::string::npos) settings.idle.push_back(text("-", name));
  }
  if (!noisy && find_option(given, "-seed") != nullptr) settings.idle.emplace_back("-seed");
  return settings;
}

}  // namespace fnls
