#include "run/report.hpp"

#include <cstdio>
#include <iomanip>

#include "run/process.hpp"
#include "run/set_up.hpp"
#include "store/output/output_file.hpp"

namespace fnls {
namespace {

/// "2", "2 and 3" or "2, 3 and 4"
std::string listed(const std::vector<double>& values) {
  const std::vector<std::string> words = each(values, [](double value) { return precise(value); });
  return words.size() == 1 ? words[0]
                           : join(std::vector(words.begin(), words.end() - 1), ", ") + " and " + words.back();
}

std::string describe_equation(const Settings& settings, std::size_t components) {
  const auto value = [&](const char* name) { return find_option(settings.in_force, name)->value; };
  const auto given = [&](const char* name) { return find_option(settings.in_force, name) != nullptr; };
  const Problem& problem = settings.problem;
  const auto coefficient = [&](std::optional<double> Component::*which) {
    const auto values = each(distinct_components(problem), [&](const Component& one) { return *(one.*which); });
    return std::equal(values.begin() + 1, values.end(), values.begin()) ? text(values[0]) : join(values, ";");
  };
  return text(
      given("-dispersion")
          ? "K = " + quoted_excerpt(value("-dispersion"))
          : text("alpha = ", coefficient(&Component::alpha), ", gamma = ", coefficient(&Component::gamma)),
      given("-nonlinearity") ? ", f = " + quoted_excerpt(value("-nonlinearity")) : text(", rho = ", problem.rho),
      components == 1
          ? ", one component"
          : text(", beta = ", problem.beta, ", ", components == 2 ? "two" : text(components), " components"));
}

/// What both kinds of run say after the energy.
void print_integrals(const Equation& equation, const Record& record, const std::vector<Observed>& observed) {
  std::vector<std::string> parts;
  for (const EnergyPart& part : energy_parts(equation)) {
    if (record.energy.*part.value != 0) parts.push_back(text(part.name, " ", record.energy.*part.value));
  }
  if (!parts.empty()) say(equation.comm(), "  of which", join(parts, ", "));
  if (equation.rotation)
    say(equation.comm(), "L_z",
        listed(each(record.of, [](const ComponentRecord& of) { return of.angular_momentum[2]; })));
  for (const auto& [name, complex, value] : observed)
    say(equation.comm(), "observed",
        text(name, " = ", precise(value.real()),
             complex ? text(value.imag() < 0 ? " - " : " + ", precise(std::abs(value.imag())), "i") : ""));
}

}  // namespace

void say(MPI_Comm comm, const std::string& line) {
  if (rank_of(comm) != 0) return;
  std::printf("%s\n", line.c_str());
  std::fflush(stdout);
}

void say(MPI_Comm comm, const std::string& label, const std::string& line) {
  say(comm, text("  ", std::left, std::setw(11), label, " ", line));
}

std::string precise(Complex value) {
  const auto digits = [](double part) { return text(std::setprecision(10), part); };
  if (value.imag() == 0) return digits(value.real());
  if (value.real() == 0) return digits(value.imag()) + "i";
  return text(digits(value.real()), value.imag() < 0 ? " - " : " + ", digits(std::abs(value.imag())), "i");
}

std::string in_time(double seconds) {
  if (seconds < 0.1) return rough(1000 * seconds) + " ms";
  return seconds < 120    ? rough(seconds) + " s"
         : seconds < 7200 ? rough(seconds / 60) + " min"
                          : rough(seconds / 3600) + " h";
}

void print_problem(const Equation& equation, const Settings& settings, double memory, const std::string& resampling,
                   const std::string& of_potential) {
  MPI_Comm comm = equation.comm();
  const Problem& problem = equation.problem;
  const int ranks = rank_count(comm);
  const std::size_t components = equation.components.size();
  say(comm, text("fnls ", program_version(), " on ", ranks, ranks == 1 ? " rank" : " ranks", ", about ",
                 in_bytes(memory), " of memory"));
  say(comm, "equation", describe_equation(settings, components));
  for (const char* name : {"-kernel", "-coupling", "-rotation", "-medium", "-shape"}) {
    if (const Option* term = find_option(settings.in_force, name)) say(comm, name + 1, quoted_excerpt(term->value));
  }
  const std::string& file = settings.potential_file.path;
  if (!file.empty()) say(comm, "potential", file + (of_potential.empty() ? "" : ", " + of_potential));
  if (const Option* potential = find_option(settings.in_force, "-potential"))
    say(comm, file.empty() ? "potential" : "  plus", quoted_excerpt(potential->value));
  if (problem.absorb_width > 0)
    say(comm, "absorber", text("width ", problem.absorb_width, ", strength ", absorber_strength(problem)));
  std::vector<std::string> sides;
  for (const Axis& axis : equation.grid.axes()) sides.push_back(text("(", axis.lower, ", ", axis.upper, ")"));
  const Index owners = equation.grid.line_owners().units;
  say(comm, "grid",
      text(join(problem.grid, " x "), " points on ", join(sides, " x "), equation.grid.periodic() ? ", periodic" : "",
           problem.fit_walls ? " with fitted walls" : "", ", order ", order_name(problem.space_order),
           owners < ranks ? text("; only ", owners, " of the ranks hold points") : ""));
  say(comm, "transforms", equation.fourier.describe());
  if (!settings.initial.file.path.empty())
    say(comm, "initial", settings.initial.file.path + (resampling.empty() ? "" : ", " + resampling));
}

void print_plan(const Evolution& evolution, const Settings& settings) {
  const Problem& problem = settings.problem;
  MPI_Comm comm = evolution.equation().comm();
  const Index from = evolution.steps_taken();
  const Schedule& schedule = settings.schedule;
  std::string steps = text(schedule.last_step, " steps of ", problem.dt, " to t = ", settings.course().final_time());
  if (is_adaptive(problem)) {
    steps = text("adaptive steps with rtol ", problem.ts_rtol, " and atol ", problem.ts_atol,
                 std::isfinite(schedule.final_time) ? text(" to t = ", schedule.final_time) : "",
                 schedule.last_step < most_steps ? text(", at most ", schedule.last_step) : "");
  }
  say(comm, "time", text(problem.ts_type, ", ", steps, from > 0 ? text(", restarting at step ", from) : ""));
  if (settings.scheme_replaced)
    say(comm, "", text("chosen as ", Problem().ts_type, " cannot take this equation; -ts_type names another"));
  if (const LinearSolver* solver = evolution.stepper().solver())
    say(comm, "solver", text(solver->describe(), ", rtol ", solver->rtol()));
}

void print_run_summary(const Evolution& evolution, const std::vector<Observed>& observed) {
  MPI_Comm comm = evolution.equation().comm();
  const RunTotals& totals = evolution.totals();
  const Record& record = evolution.record();
  const auto steps = static_cast<double>(std::max<Index>(evolution.steps_taken(), 1));
  if (evolution.control() != nullptr && evolution.steps_taken() > 0)
    say(comm, "steps", evolution.control()->describe());
  if (evolution.stepper().solver() != nullptr)
    say(comm, "iterations",
        text(static_cast<Index>(totals.iterations), " in all, ",
             rough(totals.iterations / steps / static_cast<double>(record.of.size())),
             " a step and component, at most ", totals.most_iterations, "; largest residual ",
             rough(totals.largest_residual)));
  const std::string mass = listed(each(record.of, &ComponentRecord::mass));
  say(comm, "mass",
      evolution.conserves_mass()
          ? text(mass, evolution.equation().coupling.mixes() ? ", whose sum has the drift " : ", drift ",
                 rough(totals.mass_drift))
          : text(mass, ", from ", listed(totals.first_mass), " (not conserved)"));
  if (evolution.equation().absorbs()) {
    say(comm, "absorbed", listed(each(record.of, &ComponentRecord::absorbed_mass)) + " of mass");
  }
  say(comm, "energy",
      precise(record.energy.sum()) +
          (evolution.conserves_energy() ? ", drift " + rough(totals.energy_drift) : " (not conserved)"));
  print_integrals(evolution.equation(), record, observed);
  const ErrorEstimate::Parts error = evolution.estimate().parts();
  if (evolution.steps_taken() > 0) {
    say(comm, "estimate",
        text("a relative error of about ", rough(error.time), " in time and ", rough(error.space), " in space"));
  }
  say(comm, "stepping", text(in_time(totals.seconds), ", ", in_time(totals.seconds / steps), " a step"));
}

void print_state(const Equation& equation, const std::string& what, const StationaryState& state,
                 const std::vector<Observed>& observed) {
  MPI_Comm comm = equation.comm();
  const Record& record = state.record;
  say(comm, text("done: ", what, " after ", state.iterations, " iterations, residual ", rough(state.residual)));
  say(comm, "mu", listed(state.chemical_potential));
  say(comm, "mass", listed(each(record.of, &ComponentRecord::mass)));
  say(comm, "energy", precise(record.energy.sum()));
  print_integrals(equation, record, observed);
}

void print_eigensolver(MPI_Comm comm, Index solves, Index krylov_iterations) {
  say(comm, "eigensolver",
      text(solves, " iterations, each a solve of ",
           rough(static_cast<double>(krylov_iterations) / static_cast<double>(solves)), " of GMRES"));
}

ExitCode report_stop(MPI_Comm comm, const Settings& settings, const std::string& how) {
  say(comm, "stopped by " + how);
  say(comm, "go on with", "fnls -restart " + settings.checkpoint.path);
  return ExitCode::stopped;
}

void print_ending(const Equation& equation, const Settings& settings) {
  MPI_Comm comm = equation.comm();
  say(comm, "wall time",
      text(in_time(elapsed_seconds()), ", peak memory ", std::llround(peak_memory(comm) / 1e6), " MB"));
  say(comm, "file",
      settings.output +
          (equation.grid.dimension() > 1 ? ", with " + xdmf_path(settings.output) + " for ParaView" : ""));
  for (const auto& warning : equation.warnings.all()) say(comm, "warning", warning.message);
}

}  // namespace fnls
