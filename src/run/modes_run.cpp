#include "equation/traits.hpp"
#include "run/long_search.hpp"
#include "run/observables.hpp"
#include "run/report.hpp"
#include "run/runs.hpp"
#include "run/state_records.hpp"
#include "states/eigen/modes.hpp"

namespace fnls {

ExitCode run_modes(MPI_Comm comm, const Settings& settings) {
  const Claims claims(comm, settings);
  SetUp set_up(comm, settings);
  Equation& equation = *set_up.equation;
  LongSearch search(equation, settings);
  const Field guess = search.begin(set_up);  // only a checkpoint has use for it
  Observables observables(settings, equation);
  say(comm, "solver", "Krylov-Schur on the shifted inverse of the linear part");
  const std::vector<double> at_zero = Traits(equation.problem, equation.components.size()).at_zero;
  if (std::any_of(at_zero.begin(), at_zero.end(), [](double f) { return std::abs(f) > 1e-20; })) {
    equation.warnings.warn(
        "linear",
        "-modes leaves out -nonlinearity, although that is not zero at n = 0; move that part into -potential");
  }
  equation.warnings.release();
  Linearisation linear(equation, search.watch);
  set_up.save_wisdom(settings);
  Modes modes;
  search.watch.activity = "the eigensolver";
  if (!search.find_first(guess, [&] { modes = find_modes(linear, settings.states.modes); }))
    return search.report(*search.stopped);

  OutputFile output(settings.output, equation, settings.in_force, {settings.states.modes, std::nullopt}, {});
  Diagnostics diagnostics(equation);
  for (Index k = 0; k < settings.states.modes; ++k) {
    Level level = unstacked(equation, modes.fields[k]);
    equation.measure(level);
    const Record& record = diagnostics.measure(level);
    for (std::size_t c = 0; c < level.size(); ++c) {
      if (!has_died_out(record, c)) warn_about_extent(equation, text("mode ", k), level[c].u, record.of[c]);
    }
    output.add_snapshot(k, static_cast<double>(k), level);
    write_observed(output, observables.measure(level, 0));
  }
  output.add_result("modes/eigenvalues", {modes.levels.size(), 2}, parts(modes.levels.data()));
  const auto solves = static_cast<double>(modes.solves);
  output.add_result("modes/iterations", {}, &solves);
  output.close();
  search.protect_output(guess);
  say(comm, text("done: ", modes.levels.size(), modes.levels.size() == 1 ? " mode" : " modes", ", largest residual ",
                 rough(modes.residual)));
  for (std::size_t k = 0; k < modes.levels.size(); ++k) say(comm, text("mode ", k), "mu = " + precise(modes.levels[k]));
  print_eigensolver(comm, modes.solves, modes.krylov_iterations);
  print_ending(equation, settings);
  return ExitCode::done;
}

}  // namespace fnls
